from apps.accounts.models import Plant, User
from apps.equipment.models import Component
from apps.history.analysis.basis import basis_of
from apps.policies.inputs import typed_for
from apps.policies.services import submit_study


def add(plant: Plant, user: User | None) -> None:
    basis = basis_of(plant, Component.objects.get(plant=plant, name="Conveyor belt"))
    submit_study(plant=plant, user=user, typed=typed_for(basis), basis=basis)
