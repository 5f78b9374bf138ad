"""Efficient plans that are spread over the trade-off.

What the known plans leave undominated is a union of boxes, each between a corner and the ideal point
(Klamroth, Lacour and Vanderpooten 2015). The largest box is searched along its diagonal. A plan found there
splits every box that holds it; a box with no plan is dropped.
"""

import numpy as np

from apps.methods.overhaul.compromise import Payoff, slack_at, total_satisfaction
from apps.methods.overhaul.evaluation import Evaluation
from apps.methods.overhaul.program import SIGNS, losses_of
from apps.methods.overhaul.search import Aim, Chain, Search
from apps.methods.overhaul.tables import Floats

_BOXES_PER_PLAN = 3
# In spans of the payoff table, whose worst values do not bound the efficient plans.
_REACH = 1.5
_THINNEST = 1e-5


def efficient_plans(
    *, search: Search, payoff: Payoff, known: list[Evaluation], count: int
) -> list[Evaluation]:
    """Up to `count` plans with distinct figures, none beaten by another, by rising repair time."""
    best, varied = SIGNS * payoff.best, ~payoff.flat
    spans = payoff.spans[varied]

    def position(plan: Evaluation) -> Floats:
        return (losses_of(plan) - best)[varied] / spans

    plans = _undominated(known)
    corners = [np.full(len(spans), _REACH)] if varied.any() else []
    for plan in plans:
        corners = _split(corners, position(plan))
    for _ in range(_BOXES_PER_PLAN * count):
        if len(plans) >= count or not corners:
            break
        corners.sort(key=lambda corner: float(np.minimum(corner, 1).prod()))
        corner = corners[-1]
        origins = best.copy()
        origins[varied] += corner * spans
        chain = Chain(search)
        chain.minimise("trade-offs", Aim(np.eye(3)[varied] / (corner * spans)[:, None], origins, shift=1))
        assert chain.best is not None
        if not (position(chain.best) < corner - _THINNEST).all():
            corners.pop()
            continue
        for weights, loss in zip(np.eye(3), chain.losses + slack_at(chain.losses), strict=True):
            chain.hold(weights, loss)
        total = total_satisfaction(search, payoff)
        # A flat objective has no span, but must count for the plan to be efficient.
        weights = np.where(varied, total.weights, 1 / np.maximum(np.abs(best), 1))
        chain.minimise("trade-offs: ties", Aim(weights, total.origins))
        plans = _undominated([*plans, chain.best])
        corners = _split(corners, position(chain.best))
    return sorted(plans[:count], key=lambda plan: (plan.repair_time, -plan.profit))


def _split(corners: list[Floats], point: Floats) -> list[Floats]:
    split = []
    for corner in corners:
        if (point < corner - _THINNEST).all():
            split += [np.where(axis, point, corner) for axis in np.eye(len(point), dtype=bool)]
        else:
            split.append(corner)
    kept: list[Floats] = []
    for corner in sorted(split, key=lambda corner: -float(corner.sum())):
        if (corner > _THINNEST).all() and not any((corner <= other).all() for other in kept):
            kept.append(corner)
    return kept


def _undominated(plans: list[Evaluation]) -> list[Evaluation]:
    def covers(one: Evaluation, other: Evaluation) -> bool:
        return bool((losses_of(one) <= losses_of(other) + slack_at(losses_of(other))).all())

    kept: list[Evaluation] = []
    for plan in plans:
        if not any(covers(other, plan) for other in kept):
            kept = [other for other in kept if not covers(plan, other)] + [plan]
    return kept
