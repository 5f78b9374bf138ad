"""A panel's result, arranged for the engineer's page and for the expert's own."""

from collections.abc import Mapping
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.experts.grades import grade_words, triangle_words
from apps.experts.models import Panel
from apps.experts.selectors import Answer
from apps.kinds import KINDS
from apps.methods.decision.ahp import CONSISTENT_BELOW
from apps.web.figures import percent

_SYMBOLS = ("circle", "rect", "triangle", "diamond", "arrow")
_LABEL_LENGTH = 45  # About as much as wraps beside one bar.


def own_result(answer: Answer) -> dict[str, Any] | None:
    """What an expert's finished answer comes to. Nobody else's enters it."""
    if answer.counted is None:
        return None
    names, pairs = answer.expert.panel.names, answer.expert.panel.pairs
    [own] = KINDS["weights"].compute({"criteria": names, "experts": [answer.counted]})["experts"]
    return own | {
        "weights": sorted(zip(names, own["weights"], strict=True), key=lambda row: -row[1]),
        "given": [(pair, grade_words(pair, grade)) for pair, grade in zip(pairs, own["grades"], strict=True)],
        "contradictions": [_contradiction(each, pairs[each["pair"]]) for each in own["contradictions"]],
    }


def _contradiction(found: dict[str, Any], names: tuple[str, str]) -> dict[str, Any]:
    return found | {
        "names": names,
        "given": grade_words(names, found["grade"]),
        "fitting": grade_words(names, found["suggested"]),
        "is_enough": found["ratio_after"] < CONSISTENT_BELOW,
    }


def criterion_rows(result: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "weight": result["weights"][index],
            "classic": result["eigenvector_weights"][index],
            "fuzzy": triangle_words(result["fuzzy_weights"][index]),
            "matrix": [triangle_words(cell) for cell in result["matrix"][index]],
            "least": min(expert["weights"][index] for expert in result["experts"]),
            "most": max(expert["weights"][index] for expert in result["experts"]),
        }
        for index, name in enumerate(result["criteria"])
    ]


def weights_chart(result: Mapping[str, Any]) -> dict[str, Any]:
    """A bar for the group's weight of each criterion, with a mark on it for each expert's."""

    def points(name: str, weights: list[float]) -> list[dict[str, Any]]:
        return [
            {"value": [100 * weight, row], "tip": f"{name}\n{result['criteria'][row]}: {percent(weight, 1)}"}
            for row, weight in enumerate(weights)
        ]

    group = _("The group")
    bars = {"type": "bar", "name": group, "data": points(group, result["weights"]), "color": "#c5d9ee"}
    marks = [
        {
            "type": "scatter",
            "name": expert["name"],
            "data": points(expert["name"], expert["weights"]),
            "symbol": _SYMBOLS[number % len(_SYMBOLS)],
            "symbolSize": 11,
            # Side by side within the bar, so that experts who agree do not hide each other.
            "symbolOffset": [0, 32 * ((number + 0.5) / len(result["experts"]) - 0.5)],
        }
        for number, expert in enumerate(result["experts"])
    ]
    labels = {"width": 110, "overflow": "break", "lineHeight": 14, "interval": 0}
    names = [Truncator(name).chars(_LABEL_LENGTH) for name in result["criteria"]]
    return {
        "legend": {"itemWidth": 14},
        "xAxis": {"type": "value", "name": _("Weight (%)"), "min": 0},
        "yAxis": {"type": "category", "data": names, "inverse": True, "axisLabel": labels},
        "series": [bars | {"barWidth": 36}, *marks],
    }


def export(panel: Panel, result: Mapping[str, Any]) -> dict[str, tuple[list[str], list[list[Any]]]]:
    """The sheets of a workbook, unrounded."""
    experts = result["experts"]
    columns = (result[key] for key in ("criteria", "weights", "fuzzy_weights", "eigenvector_weights"))
    return {
        "Weights": (
            ["criterion", "weight", "low", "middle", "high", "eigenvector_weight"],
            [[name, weight, *fuzzy, classic] for name, weight, fuzzy, classic in zip(*columns, strict=True)],
        ),
        "Experts": (
            ["expert", "share", "consistency_ratio", "criterion", "weight"],
            [
                [expert["name"], expert["share"], expert["consistency_ratio"], *row]
                for expert in experts
                for row in zip(panel.names, expert["weights"], strict=True)
            ],
        ),
        "Judgements": (
            ["expert", "first", "second", "grade"],
            [
                [expert["name"], *names, grade]
                for expert in experts
                for names, grade in zip(panel.pairs, expert["grades"], strict=True)
            ],
        ),
    }
