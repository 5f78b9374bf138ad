from django.apps import AppConfig


class ChangesConfig(AppConfig):
    name = "apps.changes"

    def ready(self) -> None:
        from apps.changes import cases, from_plans, from_studies

        cases.SOURCES |= from_studies.SOURCES | from_plans.SOURCES
