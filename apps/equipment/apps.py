from django.apps import AppConfig


class EquipmentConfig(AppConfig):
    name = "apps.equipment"

    def ready(self) -> None:
        from apps.equipment.imports.jobs import register_jobs

        register_jobs()
