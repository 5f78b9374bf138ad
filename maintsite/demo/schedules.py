from apps.accounts.models import Plant, User


def add(plant: Plant, user: User | None) -> None:
    pass
