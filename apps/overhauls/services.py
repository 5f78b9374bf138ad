"""Making, changing and solving scenarios. Refused input raises ValidationError."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.equipment.checks import today
from apps.equipment.names import name_key, tidy
from apps.experts.selectors import verdicts_for
from apps.kinds import KINDS, InvalidInput
from apps.methods.overhaul.fleet import MOST_CELLS, MOST_MACHINES, MOST_PERIODS
from apps.overhauls.columns import ALL_MACHINES, NAME_LENGTH, TABLES
from apps.overhauls.inputs import Filling, digest_of
from apps.overhauls.models import Scenario
from apps.overhauls.periods import Length
from apps.runs.limits import time_limit_seconds
from apps.runs.models import Run
from apps.runs.services import cancel_run, start_run

# The tables are too long for the audit trail.
_AUDITED = ("name", "first_day", "period_length", "unit", "options", "panel_id", "run_id", "plan")


def next_month(plant: Plant) -> date:
    return (today(plant).replace(day=1) + timedelta(32)).replace(day=1)


def name_fault(name: str) -> str:
    """Why a tidy name cannot be a machine's, if it cannot."""
    if not name_key(name) or len(name) > NAME_LENGTH:
        return _("A machine needs a name of 1 to %d characters.") % NAME_LENGTH
    if name_key(name) == name_key(ALL_MACHINES):
        return _("“%s” names the shared values, so no machine can have that name.") % ALL_MACHINES
    return ""


def most_machines(periods: int) -> int:
    return min(MOST_MACHINES, MOST_CELLS // periods)


def set_outline(scenario: Scenario, *, machines: Sequence[str], periods: int) -> None:
    """Machines and periods that stay keep their values."""
    known = {name_key(machine["name"]): machine for machine in scenario.machines}
    wanted = {name_key(name): tidy(name) for name in machines}
    scenario.machines = [row for key, row in known.items() if key in wanted]
    scenario.machines += [{"name": name} for key, name in wanted.items() if key not in known]
    scenario.periods = [*scenario.periods, *({} for _period in range(periods))][:periods]


def _check(scenario: Scenario) -> None:
    count, keys = len(scenario.periods), [name_key(name) for name in scenario.names]
    if not 1 <= count <= MOST_PERIODS:
        raise ValidationError({"periods": _("A plan has from 1 to %d periods.") % MOST_PERIODS})
    if not 1900 < scenario.first_day.year < 2500:
        raise ValidationError({"first_day": _("The year must be from 1901 to 2499.")})
    if len(keys) > most_machines(count):
        words = _("With %(periods)d periods, a plan has at most %(most)d machines.")
        raise ValidationError({"machines": words % {"periods": count, "most": most_machines(count)}})
    for index, name in enumerate(scenario.names):
        if fault := name_fault(name) or (keys[index] in keys[:index] and _("“%s” is listed twice.") % name):
            raise ValidationError({"machines": fault})


def _settle(scenario: Scenario) -> None:
    _check(scenario)
    names, count = set(scenario.names), len(scenario.periods)
    scenario.cells = [cell for cell in scenario.cells if cell["machine"] in names and cell["period"] <= count]


@transaction.atomic
def create_scenario(scenario: Scenario, *, user: User | None) -> Scenario:
    _settle(scenario)
    scenario.save()
    audit.record(plant=scenario.plant, user=user, action="created overhaul scenario", subject=scenario)
    return scenario


@contextmanager
def changing(scenario: Scenario, *, user: User | None, action: str = "changed") -> Iterator[None]:
    """Change the scenario inside this. The lock keeps two people's edits of different rows from clashing."""
    with transaction.atomic():
        scenario.refresh_from_db(from_queryset=Scenario.objects.select_for_update())
        before = _values(scenario)
        yield
        _settle(scenario)
        if before != (after := _values(scenario)):
            scenario.save()
            audit.record(
                plant=scenario.plant,
                user=user,
                action=f"{action} overhaul scenario",
                subject=scenario,
                before={name: before[name] for name in _AUDITED},
                after={name: after[name] for name in _AUDITED},
            )


def _values(scenario: Scenario) -> dict[str, Any]:
    return {field.attname: deepcopy(getattr(scenario, field.attname)) for field in Scenario._meta.fields}


def create_example(*, plant: Plant, user: User | None, options: Mapping[str, Any] | None = None) -> Scenario:
    """The case of Shahrokhi and Majidi (2023)."""
    example = KINDS["overhaul"].example()
    scenario = Scenario(
        plant=plant,
        name=_("Published example"),
        first_day=next_month(plant),
        period_length=Length.MONTH,
        from_example=True,
        price=example["price"],
        machines=[
            {"name": f"Machine {number}", "capacity": capacity}
            for number, capacity in enumerate(example["capacity"], 1)
        ],
        every_period={"crews": example["crews"]},
        periods=[{"demand": demand} for demand in example["demand"]],
        options=dict(options or {}),
    )
    scenario.cell_values = {
        (table, name, period): value
        for table in TABLES
        if isinstance(example.get(table), list)
        for name, row in zip(scenario.names, example[table], strict=True)
        for period, value in enumerate(row, 1)
    }
    return create_scenario(scenario, user=user)


def copy_scenario(scenario: Scenario, *, user: User | None, name: str = "") -> Scenario:
    """The copy shares the run until it is solved itself."""
    values = _values(scenario)
    name = tidy(name) or _("%s (copy)") % scenario.name[: NAME_LENGTH - 20]
    return create_scenario(Scenario(**values | {"id": None, "name": name[:NAME_LENGTH]}), user=user)


def keep_plan(scenario: Scenario, *, user: User | None, run: Run, plan: list[int]) -> None:
    """Make a plan for the run's input the scenario's own."""
    with changing(scenario, user=user, action="chose a plan for"):
        _same_run(scenario, run)
        scenario.plan = None if plan == (run.result or {}).get("plan") else plan


def _pins_of(run: Run) -> dict[str, int]:
    return {run.input["machine_names"][number - 1]: start for number, start in run.input["pins"]}


def pin(scenario: Scenario, *, run: Run, starts: Mapping[str, int]) -> None:
    """Make the changes that lead from the run's pins to these, which are by name and in its periods.

    A pin that was typed since the run stays, unless its machine is among the changes.
    """
    _same_run(scenario, run)
    if starts and run.origins["calendar"][:2] != [scenario.first_day.isoformat(), scenario.period_length]:
        raise ValidationError(_("The periods have changed since this plan was made. Solve it again first."))
    shared, earlier = scenario.all_machines.pop("pin", None), _pins_of(run)
    for machine in scenario.machines:
        start = machine.pop("pin", shared)
        if starts.get(machine["name"]) != earlier.get(machine["name"]):
            start = starts.get(machine["name"])
        if start is not None:
            machine["pin"] = start


def apply_remedy(scenario: Scenario, *, run: Run, rule: str) -> None:
    """Change the scenario as the run's remedy for this rule says."""
    _same_run(scenario, run)
    remedies = ((run.result or {}).get("explanation") or {}).get("remedies", [])
    places = next((remedy["places"] for remedy in remedies if remedy["rule"] == rule), None)
    if places is None or run.origins["digest"] != digest_of(scenario):
        raise ValidationError(
            _("The scenario has changed since this remedy was found. Solve it again first.")
        )
    if rule == "demand":
        scenario.options |= {"shortage": "lost", "ranges": "payoff"}
    elif rule == "crews":
        for period, extra in places:
            scenario.periods[period - 1]["crews"] = run.input["crews"][period - 1] + round(extra)
    elif rule == "deadline":
        for number, _amount in places:
            scenario.machines[number - 1]["deadline"] = 0  # A blank would take that of all machines.
    else:
        dropped = {scenario.names[number - 1] for number, _amount in places}
        pin(scenario, run=run, starts={name: at for name, at in _pins_of(run).items() if name not in dropped})


def _same_run(scenario: Scenario, run: Run) -> None:
    if scenario.run_id != run.pk:
        raise ValidationError(_("The scenario has been solved again meanwhile. This is its new plan."))


def solve(scenario: Scenario, *, user: User | None) -> Run:
    """Queue a run on today's fits and panel answers. Earlier runs stay."""
    with changing(scenario, user=user, action="solved"):
        filling, earlier = Filling(scenario), scenario.run
        if filling.problems:
            raise ValidationError(filling.problems)
        # The runner kills a run at its limit, and the best plan would be lost with it.
        data = filling.input() | {"total_time_limit": 0.8 * min(time_limit_seconds(), 1e6)}
        origins: dict[str, Any] = {
            "source": "example" if scenario.from_example else "scenario",
            "scenario_id": scenario.pk,
            "digest": digest_of(scenario),
            "calendar": [scenario.first_day.isoformat(), scenario.period_length, len(scenario.periods)],
            "currency": "" if scenario.from_example else scenario.plant.currency,
            "unit": scenario.unit,
            "fits": filling.frozen_fits(),
            "cautions": filling.cautions(),
        }
        if earlier:
            solved = earlier.state == Run.State.DONE
            origins["earlier_run_id"] = earlier.pk if solved else earlier.origins.get("earlier_run_id")
        if scenario.panel_id:
            verdict = verdicts_for(scenario.plant, "overhaul").get(scenario.panel_id)
            if verdict is None:
                raise ValidationError(
                    _("The panel no longer has an answer that counts. Choose other weights.")
                )
            data["weights"], origins["panel"] = verdict.result["weights"], verdict.frozen()
            origins["cautions"] += verdict.result["warnings"]
        try:
            run = start_run(
                plant=scenario.plant,
                user=user,
                kind="overhaul",
                input=data,
                title=scenario.name,
                origins=origins,
            )
        except InvalidInput as error:
            raise ValidationError([str(problem) for problem in error.problems]) from None
        scenario.run, scenario.plan = run, None
    _release(earlier)
    return run


def delete_scenario(scenario: Scenario, *, user: User | None) -> None:
    """Its runs stay."""
    with transaction.atomic():
        audit.record(plant=scenario.plant, user=user, action="deleted overhaul scenario", subject=scenario)
        scenario.delete()
    _release(scenario.run)


def _release(run: Run | None) -> None:
    """Work that nobody waits for any more would only hold up the worker."""
    if run and run.is_active and not Scenario.objects.filter(run=run).exists():
        cancel_run(run)
