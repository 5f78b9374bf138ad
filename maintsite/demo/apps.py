from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DemoConfig(AppConfig):
    name = "maintsite.demo"

    def ready(self) -> None:
        from apps.runs import jobs
        from maintsite.demo.plant import JOB, fill

        jobs.register(JOB, label=_("Simulating the demo plant"), work=fill)
