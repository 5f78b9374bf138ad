"""A group's fits, checks and advice."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

from apps.methods.figures import counted, figure
from apps.methods.limits import ENOUGH_FAILURES
from apps.records.lives import Check, Group

_FEWEST_TO_ADJUST = 20  # With fewer failures, only the verdict is guarded.


def assess_group(
    group: Group,
    *,
    cost_failure: float | None = None,
    cost_preventive: float | None = None,
    charts: bool = False,
) -> dict[str, Any]:
    """What `apps.kinds.fit.assess` gives, with the group's own facts and checks, as plain data.

    A plot point's `index` is into `group.lives`. A group that must not be fitted gets null fits and
    "cannot-tell". Raises `apps.methods.InputError` for a bad cost.
    """
    from apps.kinds.fit import assess
    from apps.records.checks import Examination
    from apps.records.life_arrays import LifeArrays
    from apps.records.recurrence import recurrence

    group = allow_for_merging(group)
    lives = () if group.cannot_fit else group.lives
    arrays, costs = LifeArrays(lives), (cost_failure, cost_preventive)
    result = assess(
        **arrays.columns(),
        cost_failure=cost_failure,
        cost_preventive=cost_preventive,
        unit=group.clock,
        charts=charts and bool(lives),
    )
    if group.cannot_fit:
        result["advice"] |= {"verdict": "cannot-tell", "reason": group.cannot_fit}
        result |= {"failures": group.failures, "suspensions": group.suspensions, "warnings": []}
    examination = Examination(group, arrays, result, costs)
    # With no fit there is no verdict to overturn, so the cautions are only notes.
    fitted = result["fits"]["weibull"] is not None
    checks = [*examination.checks(), *(group.checks if fitted else ())]
    said = [check.message for check in checks]
    if group.withheld:
        checks.append(Check("unknown-types", group.withheld, "replace"))
    if 0 < result["failures"] < ENOUGH_FAILURES and not group.cannot_fit:
        few = f"Only {counted(result['failures'], 'failure')}; advice to replace needs {ENOUGH_FAILURES}."
        checks.append(Check("few-failures", few))
    repeated = recurrence(group, *costs) if group.spells else None
    if repeated and repeated["overhaul"]["verdict"] == "replace" and not (fitted or group.spells_are_all):
        # A repair that is cheaper than a replacement does not settle the matter if repairs multiply.
        checks.append(Check("worsening", repeated["overhaul"]["reason"], "run-to-failure"))
        result["advice"]["reason"] = repeated["overhaul"]["reason"]
    result["checks"] = [asdict(check) | {"withholds": check.withholds or None} for check in checks]
    withhold(result, result["checks"])
    said = [message for message in said if message != result["advice"]["reason"]]
    result["warnings"] = [*said, *result["warnings"], *(group.cautions if fitted else ())]

    if repeated and group.spells_are_all:
        overhaul = repeated["overhaul"]
        result["advice"] |= {
            name: overhaul[name] for name in ("verdict", "reason", "cost_rate", "beyond_data")
        }
        result["advice"]["age"] = overhaul["age"] if overhaul["verdict"] == "replace" else None
        result |= {"failures": repeated["failures"], "suspensions": repeated["systems"]}
        result["warnings"] = repeated["warnings"]
    return {
        "name": group.name,
        "class": group.asset_class or None,
        "component": group.component,
        "clock": group.clock,
        "quantity": group.quantity,
        **result,
        "modes": examination.mode_fits(),
        "recurrence": repeated,
        "failures_by_asset": dict(group.failures_by_asset),
        "renewals": group.renewals,
        "repairs": group.repairs,
        "omitted": group.omitted,
        "yearly_rate": group.yearly_rate,
        "notes": [*(() if fitted else group.cautions), *group.notes],
    }


def withhold(result: dict[str, Any], checks: Iterable[Mapping[str, Any]]) -> None:
    """Turn the verdict of a fit's result into "cannot-tell", if one of its group's checks overturns it."""
    for check in checks:
        if check["withholds"] == result["advice"]["verdict"]:
            result["advice"] |= dict.fromkeys(("age", "age_range", "saving", "cost_rate"))
            result["advice"] |= {"verdict": "cannot-tell", "reason": check["message"], "beyond_data": False}


def allow_for_merging(group: Group) -> Group:
    """The group with its lives entering at the merge window's end, if that matters to the shape.

    A failure within the window joins the event that fitted the part, so none can be seen at those ages.
    Where the shape moves by less than half its standard error, the plain lives stay, as any tool fits them.
    """
    if (
        not group.merge_days
        or group.allows_for_merging
        or group.cannot_fit
        or group.failures < _FEWEST_TO_ADJUST
    ):
        return group
    from apps.methods.life import fit_weibull
    from apps.records.life_arrays import LifeArrays

    group, arrays = replace(group, allows_for_merging=True), LifeArrays(group.lives)
    window = group.merge_days + 0.5  # Orders join by their day, whatever their time.
    plain = fit_weibull(**arrays.columns())
    entered = fit_weibull(**arrays.entered_after(window)) if plain else None
    if not plain or not entered:
        return group
    if 1 - entered.life.shape / plain.life.shape < max(0.03, 0.4 / math.sqrt(group.failures)):
        return group
    lives = tuple(
        replace(life, entry=entry) if life.entry < entry < life.good_until else life
        for life, entry in zip(group.lives, arrays.age_after(window).tolist(), strict=True)
    )
    note = (
        f"A failure within {counted(group.merge_days, 'day')} of a replacement is taken for the same job, so "
        f"lives are watched only from then. Without this the shape would be {figure(plain.life.shape)}."
    )
    return replace(group, lives=lives, notes=(*group.notes, note))
