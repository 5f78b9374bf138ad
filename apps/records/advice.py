"""A group's fits and advice."""

from typing import Any

from apps.records.lives import Group


def assess_group(
    group: Group,
    *,
    cost_failure: float | None = None,
    cost_preventive: float | None = None,
    fixed_shape: float | None = None,
    charts: bool = False,
) -> dict[str, Any]:
    """What `apps.kinds.fit.assess` gives, with the group's own facts, as plain data.

    A plot point's `index` is into `group.lives`. A group that must not be fitted gets null fits and
    "cannot-tell". Raises `apps.methods.InputError` for a bad cost or shape.
    """
    from apps.kinds.fit import assess

    lives = () if group.cannot_fit else group.lives
    result = assess(
        ages=[life.age for life in lives],
        failed=[life.failed for life in lives],
        entries=[life.entry for life in lives],
        counts=[life.count for life in lives],
        fixed_shape=fixed_shape,
        cost_failure=cost_failure,
        cost_preventive=cost_preventive,
        unit=group.clock,
        charts=charts and bool(lives),
    )
    if group.cannot_fit:
        result["advice"] |= {"verdict": "cannot-tell", "reason": group.cannot_fit}
        result |= {"failures": group.failures, "suspensions": group.suspensions, "warnings": []}
    return {
        "name": group.name,
        "class": group.asset_class,
        "component": group.component,
        "clock": group.clock,
        "quantity": group.quantity,
        **result,
        "failures_by_asset": dict(group.failures_by_asset),
        "renewals": group.renewals,
        "repairs": group.repairs,
        "omitted": group.omitted,
        "yearly_rate": group.yearly_rate,
        "notes": list(group.notes),
    }
