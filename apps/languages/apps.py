from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class LanguagesConfig(AppConfig):
    name = "apps.languages"

    def ready(self) -> None:
        from apps.languages import choice, dates

        user_logged_in.connect(choice.copy_to_session)
        dates.install()
