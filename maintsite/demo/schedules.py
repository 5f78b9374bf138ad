from apps.accounts.models import Plant, User
from apps.schedules.services import add_example


def add(plant: Plant, user: User | None) -> None:
    add_example(plant=plant, user=user)
