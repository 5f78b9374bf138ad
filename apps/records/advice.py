"""A group's fits and advice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.methods.figures import counted, figure_beside
from apps.records.lives import Group, Life


def assess_group(
    group: Group,
    *,
    cost_failure: float | None = None,
    cost_preventive: float | None = None,
    charts: bool = False,
) -> dict[str, Any]:
    """What `apps.kinds.fit.assess` gives, with the group's own facts, as plain data.

    A plot point's `index` is into `group.lives`. A group that must not be fitted gets null fits and
    "cannot-tell". Raises `apps.methods.InputError` for a bad cost.
    """
    from apps.kinds.fit import assess

    lives = () if group.cannot_fit else group.lives
    result = assess(
        **_columns(lives),
        cost_failure=cost_failure,
        cost_preventive=cost_preventive,
        unit=group.clock,
        charts=charts and bool(lives),
    )
    if group.cannot_fit:
        result["advice"] |= {"verdict": "cannot-tell", "reason": group.cannot_fit}
        result |= {"failures": group.failures, "suspensions": group.suspensions, "warnings": []}
    merging = _wear_out_from_merging(group, result["fits"]["weibull"])
    if result["advice"]["verdict"] == "replace" and (doubt := merging or group.withheld):
        withdrawn = dict.fromkeys(("age", "age_range", "saving", "cost_rate"))
        result["advice"] |= withdrawn | {"verdict": "cannot-tell", "reason": doubt, "beyond_data": False}
    elif merging:
        result["warnings"].insert(0, merging)
    # With no fit there is no verdict to overturn, so the cautions are only notes.
    fitted = result["fits"]["weibull"] is not None
    result["warnings"] += group.cautions if fitted else ()
    return {
        "name": group.name,
        "class": group.asset_class or None,
        "component": group.component,
        "clock": group.clock,
        "quantity": group.quantity,
        **result,
        "failures_by_asset": dict(group.failures_by_asset),
        "renewals": group.renewals,
        "repairs": group.repairs,
        "omitted": group.omitted,
        "yearly_rate": group.yearly_rate,
        "notes": [*(() if fitted else group.cautions), *group.notes],
    }


def _columns(lives: Sequence[Life]) -> dict[str, Any]:
    return {
        "ages": [life.age for life in lives],
        "failed": [life.failed for life in lives],
        "entries": [life.entry for life in lives],
        "counts": [life.count for life in lives],
    }


def _wear_out_from_merging(group: Group, weibull: dict[str, Any] | None) -> str:
    """Why the fit's wear-out is in doubt, if it is gone once lives count only from the merge window's end.

    A failure within the window joins the event that fitted the part, so none can be seen at those ages.
    """
    from apps.methods.life import fit_lives

    window = group.merge_days
    if not window or not weibull or (weibull["shape_bounds"][0] or 0) <= 1:
        return ""
    entered = (
        replace(life, entry=max(life.entry, window)) if life.opened_by else life for life in group.lives
    )
    bounds = fit_lives(**_columns([life for life in entered if life.age > life.entry])).weibull_bounds
    low = (bounds.shape[0] if bounds else None) or 0
    if low > 1:
        return ""
    return (
        f"The wear-out may come from merging orders: a failure within {counted(window, 'day')} of a "
        "replacement is taken for the same job, so the earliest failures cannot be seen. Allowing for "
        f"that, the lower 95% bound on the shape is {figure_beside(low, 1)}, and wear-out needs it above 1. "
        "More failures would settle it, or a shorter merge window if second orders are rare."
    )
