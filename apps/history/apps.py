from django.apps import AppConfig


class HistoryConfig(AppConfig):
    name = "apps.history"

    def ready(self) -> None:
        from apps.history.analysis import jobs as analysis
        from apps.history.intake import jobs as intake

        intake.register_jobs()
        analysis.register_jobs()
