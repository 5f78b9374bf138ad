"""How far an interval study's choice depends on its priorities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.kinds.fields import UNNAMED_UNIT
from apps.kinds.interval import DataMethod, IntervalInput
from apps.kinds.weights import expert_names
from apps.methods.decision import (
    Ranking,
    critic_weights,
    entropy_weights,
    fuzzy_ahp,
    merge_grades,
    vikor,
    vikor_best,
)
from apps.methods.decision.ahp import expert_shares
from apps.methods.figures import figure

_MAP_STEPS = 100
_V_STEPS = 10
_NEARBY = 0.1  # Without experts to differ, the summary tries each weight this much higher or lower.


@dataclass(frozen=True)
class CandidateTable:
    intervals: list[float]
    values: NDArray[np.float64]  # Reliability, cost rate and, if it is known, downtime share.
    higher_is_better: list[bool]

    def rank(self, weights: Sequence[float], v: float) -> Ranking:
        """A weight for a criterion that the table lacks is dropped."""
        kept = weights[: len(self.higher_is_better)]
        return vikor(table=self.values, weights=kept, higher_is_better=self.higher_is_better, v=v)

    def best_rows(self, mixes: NDArray[np.float64], v: float) -> NDArray[np.intp]:
        return vikor_best(table=self.values, mixes=mixes, higher_is_better=self.higher_is_better, v=v)

    def data_weights(self, method: DataMethod) -> list[float] | None:
        if method == "entropy":
            weights = entropy_weights(table=self.values)
        else:
            weights = critic_weights(table=self.values, higher_is_better=self.higher_is_better)
        return None if weights is None else weights.tolist()


def sensitivity(given: IntervalInput, table: CandidateTable, ranking: Ranking) -> dict[str, Any]:
    """A `Sensitivity` as plain data. `ranking` is the study's own."""
    size, compromise = len(table.higher_is_better), set(ranking.compromise_set)

    def trial(weights: Sequence[float] | None, v: float = given.vikor_v) -> dict[str, Any] | None:
        if weights is None:
            return None
        mix = np.array([weights[:size]])
        [row] = table.best_rows(mix, v).tolist()
        return {
            "weights": (mix[0] / mix.sum()).tolist(),
            "best": table.intervals[row],
            "cost_rate": table.values[row, 1],
            "in_compromise_set": row in compromise,
        }

    experts = [
        {"name": name, "alone": trial(alone), "without": trial(without)}
        for name, (alone, without) in zip(expert_names(given), _expert_weights(given), strict=True)
    ]
    mixes, row_ends = _all_mixes(size)
    rows = table.best_rows(mixes, given.vikor_v)
    best = np.array(table.intervals)[rows]
    nearby = np.abs(mixes - ranking.weights).max(axis=1) <= _NEARBY + 1e-9
    return {
        "summary": _summary(given, experts, [table.intervals[ranking.best], *best[nearby].tolist()]),
        "experts": experts,
        "by_v": [
            {"v": step / _V_STEPS, **(trial(ranking.weights.tolist(), step / _V_STEPS) or {})}
            for step in range(_V_STEPS + 1)
        ],
        "from_data": {
            "entropy": trial(table.data_weights("entropy")),
            "critic": trial(table.data_weights("critic")),
        },
        "map": {
            "steps": _MAP_STEPS,
            "best": [row.tolist() for row in np.split(best, row_ends[:-1])],
            "share_in_compromise_set": np.isin(rows, ranking.compromise_set).mean(),
        },
    }


def _expert_weights(given: IntervalInput) -> list[tuple[list[float], list[float] | None]]:
    """For each expert, the weights by their grades alone and by those of all the others."""
    if not given.experts:
        return []
    logs = np.log([merge_grades(experts=[grades]) for grades in given.experts])
    shares = expert_shares(given.expert_weights, len(logs))

    def weights(chosen: NDArray[np.bool_]) -> list[float]:
        merged = np.exp(np.average(logs[chosen], axis=0, weights=shares[chosen]))
        return fuzzy_ahp(judgements=merged.tolist()).weights.tolist()

    return [(weights(one), weights(~one) if len(logs) > 1 else None) for one in np.eye(len(logs), dtype=bool)]


def _all_mixes(size: int) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The map's weights, row by row, and where each of its rows ends."""
    reliability = np.arange(_MAP_STEPS + 1)
    if size == 2:
        return np.column_stack((reliability, reliability[::-1])) / _MAP_STEPS, reliability + 1
    first, last = np.triu_indices(_MAP_STEPS + 1)
    mixes = np.column_stack((first, last - first, _MAP_STEPS - last)) / _MAP_STEPS
    return mixes, np.cumsum(reliability[::-1] + 1)


def _summary(given: IntervalInput, experts: list[dict[str, Any]], nearby: list[float]) -> str:
    def span(intervals: list[float]) -> str:
        ends = dict.fromkeys(figure(end, 6) for end in (min(intervals), max(intervals)))
        return f"{' to '.join(ends)} {given.unit or UNNAMED_UNIT}"

    if len(experts) < 2:
        return f"Weights within {_NEARBY * 100:.0f} percentage points of these give {span(nearby)}."
    text = f"Every expert's own weights give {span([expert['alone']['best'] for expert in experts])}"
    outside = sum(not expert["alone"]["in_compromise_set"] for expert in experts)
    if not outside:
        return f"{text}, within the compromise set."
    return f"{text}; for {outside:,} of the {len(experts):,} that lies outside the compromise set."
