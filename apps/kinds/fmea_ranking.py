"""From a checked `fmea` input to its result."""

import math
from typing import Any

import numpy as np

from apps.kinds.fmea import FmeaInput
from apps.kinds.fmea_scales import CLASSIC, IMPORTANCE
from apps.kinds.kind import Progress
from apps.methods.figures import counted
from apps.methods.fmea import action_priority, fuzzy_risk, merge_team
from apps.methods.fmea.fuzzy import Floats, centroid_of, descending_ranks

_STEP = "Ranking the failure modes"


def rank_modes(team: FmeaInput, progress: Progress) -> dict[str, Any]:
    progress(0.0, _STEP)
    factors, names = team.factor_names, [member.name for member in team.members]
    weights = np.array([centroid_of(team.number(IMPORTANCE, member.weight)) for member in team.members])
    importances = [
        [team.number(IMPORTANCE, member.importance.get(factor, 1) or 0) for factor in factors]
        for member in team.members
    ]
    factor_weights = merge_team(opinions=importances, member_weights=weights)

    own = np.stack([_numbers(team, [mode.ratings.get(name, {}) for mode in team.modes]) for name in names])
    opinions = np.where(np.isnan(own), _numbers(team, [mode.agreed for mode in team.modes]), own)
    lacking = np.isnan(opinions[..., 0])
    merged = merge_team(opinions=np.nan_to_num(opinions), member_weights=weights)
    merged[lacking.any(axis=0)] = np.nan
    again = _numbers(team, [mode.after for mode in team.modes])
    later = np.where(np.isnan(again), merged, again)

    rated = np.flatnonzero(~np.isnan(merged).any(axis=(1, 2))).tolist()
    rerated = np.flatnonzero(~np.isnan(later).any(axis=(1, 2)) & ~np.isnan(again).all(axis=(1, 2))).tolist()
    modes = _described(team, own, opinions, merged)
    for member, index, factor in np.argwhere(lacking).tolist():
        modes[index]["missing"].append({"member": names[member], "factor": factors[factor]})
    if rated or rerated:
        risk = fuzzy_risk(
            ratings=np.concatenate([merged[rated], later[rerated]]),
            factor_weights=factor_weights,
            levels=team.levels,
            solver=team.solver,
            progress=lambda share: progress(share, _STEP),
        )
        centroids, cuts = risk.centroids.tolist(), np.stack([risk.lower, risk.upper], axis=-1).tolist()
        ranks, on_ten = descending_ranks(centroids[: len(rated)]).tolist(), _is_on_ten(team)
        for index, centroid, rank, ends in zip(rated, centroids, ranks, cuts, strict=False):
            modes[index] |= _risk(centroid, modes[index]["values"], on_ten) | {"rank": rank, "cuts": ends}
        for index, centroid in zip(rerated, centroids[len(rated) :], strict=True):
            values = dict(zip(factors, _middles(later[index]).tolist(), strict=True))
            modes[index]["after"] = _risk(centroid, values, on_ten)
    classic = [mode for mode in modes if mode["rpn"] is not None]
    for mode, rank in zip(classic, descending_ranks([mode["rpn"] for mode in classic]).tolist(), strict=True):
        mode["rpn_rank"] = rank
    return {
        "modes": modes,
        "order": sorted(rated, key=lambda index: modes[index]["rank"]),
        "unrated": [index for index, mode in enumerate(modes) if mode["rank"] is None],
        "member_shares": dict(zip(names, (weights / weights.sum()).tolist(), strict=True)),
        "factor_weights": dict(zip(factors, factor_weights.tolist(), strict=True)),
        "alpha_levels": team.levels,
        "solver": team.solver,
        "warnings": _warnings(team, len(modes) - len(rated)),
    }


def _numbers(team: FmeaInput, answers: list[dict[str, Any]]) -> Floats:
    """A trapezoid by mode and factor; NaN where there is no answer."""
    numbers = np.empty((len(answers), len(team.factor_names), 4))
    for at, factor in enumerate(team.factor_names):
        column = [given.get(factor) for given in answers]
        places = {answer: place for place, answer in enumerate(set(column))}
        table = [(math.nan,) * 4 if answer is None else team.number(factor, answer) for answer in places]
        numbers[:, at] = np.array(table)[[places[answer] for answer in column]]
    return numbers


def _middles(numbers: Floats) -> Floats:
    """The plain rating that a trapezoid stands for. Unlike its centroid, it reaches both ends of a scale."""
    middles = (numbers[..., 1] + numbers[..., 2]) / 2
    return np.where(middles < 1e-3, middles, np.round(middles, 11))


def _described(team: FmeaInput, own: Floats, opinions: Floats, merged: Floats) -> list[dict[str, Any]]:
    """What can be said of each mode, whether or not it is fully rated."""
    factors = team.factor_names
    severe = np.zeros(len(team.modes), dtype=bool)
    if "severity" in factors:
        severities = _middles(opinions[:, :, factors.index("severity")])
        severe |= (severities >= (team.severe_from or team.rating_max - 1)).any(axis=0)
    answers = _middles(own)
    spreads = np.nan_to_num(np.fmax.reduce(answers) - np.fmin.reduce(answers))
    modes: list[dict[str, Any]] = []
    for mode, is_severe, numbers, middles, spread in zip(
        team.modes, severe.tolist(), merged.tolist(), _middles(merged).tolist(), spreads.tolist(), strict=True
    ):
        known = [(at, factor) for at, factor in enumerate(factors) if not math.isnan(middles[at])]
        modes.append(
            dict.fromkeys(("centroid", "rank", "rpn", "rpn_rank", "action_priority", "after"))
            | {
                "name": mode.name,
                "severe": is_severe,
                "ratings": {factor: numbers[at] for at, factor in known},
                "values": {factor: middles[at] for at, factor in known},
                "spread": dict(zip(factors, spread, strict=True)),
                "cuts": [],
                "missing": [],
            }
        )
    return modes


def _is_on_ten(team: FmeaInput) -> bool:
    numbers = [number for factor in CLASSIC for number in team.terms[factor].values()]
    return team.rating_max == 10 and all(1 <= (b + c) / 2 <= 10 for _, b, c, _ in numbers)


def _risk(centroid: float, values: dict[str, float], on_ten: bool) -> dict[str, Any]:
    risk: dict[str, Any] = {"centroid": centroid, "values": values, "rpn": None, "action_priority": None}
    if all(factor in values for factor in CLASSIC):
        classic = {factor: values[factor] for factor in CLASSIC}
        risk["rpn"] = round(math.prod(classic.values()), 7)
        risk["action_priority"] = action_priority(**classic) if on_ten else None
    return risk


def _warnings(team: FmeaInput, unrated: int) -> list[str]:
    warnings = []
    if unrated:
        warnings.append(f"No rank for {counted(unrated, 'mode')} not fully rated. The risk there is unknown.")
    if len({isinstance(member.weight, str) for member in team.members}) > 1:
        warnings.append(
            "Some members are weighted by words and some by numbers. A word counts as the centroid of its "
            "term, so check the members' shares."
        )
    return warnings
