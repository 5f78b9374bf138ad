"""What the pages say about a worksheet's ranking and its team."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.fmea.document import Document, Line
from apps.fmea.scales import as_text
from apps.methods.fmea.classic import nearest_step
from apps.tables.errors import first_of

Curve = tuple[str, str, list[list[float]]]  # Its name in the legend, its tooltip and its cuts.

_CURVES = 7
_LISTED = 15
_DASHES = ("solid", "dashed", "dotted")


@dataclass
class Row:
    number: int  # In the worksheet, from 1.
    line: Line
    result: dict[str, Any]
    values: list[float | None]  # In the order of the factors.
    shift: int = 0  # Places higher than by RPN, beyond what ties leave open.

    @property
    def cell(self) -> tuple[int, int] | None:
        """Its severity and occurrence in the matrix."""
        values = self.result["values"]
        if "severity" in values and "occurrence" in values:
            return nearest_step(values["severity"]), nearest_step(values["occurrence"])
        return None


class Report:
    def __init__(self, document: Document, ranking: dict[str, Any] | None = None) -> None:
        self.document, self.ranking = document, ranking or document.ranking()
        self.factors, keys = document.scales.factors, document.scales.keys
        self.rows = [
            Row(number, line, result, [result["values"].get(key) for key in keys])
            for number, (line, result) in enumerate(
                zip(document.lines, self.ranking["modes"], strict=True), 1
            )
        ]
        self.ranked = [self.rows[index] for index in self.ranking["order"]]
        self.unrated = [self.rows[index] for index in self.ranking["unrated"]]
        self.severe = [row for row in self.unrated + self.ranked if row.result["severe"]]
        self.has_priority = document.scales.rating_max == 10
        self._fuzzy_ties = Counter(row.result["rank"] for row in self.ranked)
        self._classic_ties = Counter(row.result["rpn_rank"] for row in self.ranked)
        for row in self.ranked:
            fuzzy, classic = row.result["rank"], row.result["rpn_rank"]
            higher = classic - (fuzzy + self._fuzzy_ties[fuzzy] - 1)
            lower = fuzzy - (classic + self._classic_ties[classic] - 1)
            row.shift = max(higher, 0) - max(lower, 0)

    @property
    def decision(self) -> str:
        top = [row for row in self.ranked if row.result["rank"] == 1]
        if not top:
            return _("No mode is fully rated yet, so nothing can be ranked.")
        return ngettext(
            "Start with %(modes)s, the greatest risk at %(risk).2f out of %(most)d.",
            "Start with %(modes)s, which share the greatest risk at %(risk).2f out of %(most)d.",
            len(top),
        ) % {
            "modes": first_of([f"“{_short(row.line.label, 80)}”" for row in top], 3),
            "risk": top[0].result["centroid"],
            "most": self.document.scales.rating_max,
        }

    @property
    def warnings(self) -> list[str]:
        warnings = list(self.ranking["warnings"])
        voters = self.document.voters()
        if absent := [member.name for member in self.document.members if member not in voters]:
            message = _("Not counted, as they have rated nothing yet or are left out: %(names)s.")
            warnings.append(message % {"names": first_of(absent, 10)})
        return warnings

    @property
    def ties(self) -> dict[str, int]:
        """How many places each ranking tells apart, and its largest tie."""
        return {
            "fuzzy_places": len(self._fuzzy_ties),
            "fuzzy_largest": max(self._fuzzy_ties.values(), default=0),
            "classic_places": len(self._classic_ties),
            "classic_largest": max(self._classic_ties.values(), default=0),
        }

    @cached_property
    def moved(self) -> list[Row]:
        """Those that the two rankings place differently, the furthest first."""
        return sorted((row for row in self.ranked if row.shift), key=lambda row: -abs(row.shift))

    @cached_property
    def overtaken(self) -> list[Row]:
        """Those of high Action Priority that rank below one of a lower priority."""
        others = [row.result["rank"] for row in self.ranked if row.result["action_priority"] in ("M", "L")]
        best = min(others, default=len(self.rows))
        return [
            row for row in self.ranked if row.result["action_priority"] == "H" and row.result["rank"] > best
        ]

    @property
    def matrix(self) -> list[dict[str, Any]]:
        scales, counts = self.document.scales, Counter(row.cell for row in self.rows)
        steps = range(1, scales.rating_max + 1)
        return [
            {
                "severity": severity,
                "cells": [
                    {
                        "occurrence": occurrence,
                        "count": counts[severity, occurrence],
                        "heat": max(
                            sum(severity * occurrence / len(steps) ** 2 >= limit for limit in (0.2, 0.45)),
                            int(severity >= scales.severe_from),
                        ),
                    }
                    for occurrence in steps
                ],
            }
            for severity in reversed(steps)
        ]

    @property
    def chart(self) -> dict[str, Any]:
        """One curve for each of the first ranks, as modes that are rated alike would hide each other."""
        curves = []
        for rank, rows in islice(groupby(self.ranked, key=lambda row: row.result["rank"]), _CURVES):
            tied = list(rows)
            names = first_of([_short(row.line.label, 60) for row in tied], 3)
            name = f"{rank}. {names}" if len(names) <= 8 else _("Rank %(rank)d") % {"rank": rank}
            curves.append((name, names, tied[0].result["cuts"]))
        return membership_chart(curves, self.ranking["alpha_levels"], self.document.scales.rating_max)

    @property
    def factor_weights(self) -> list[tuple[str, list[float]]]:
        weights = self.ranking["factor_weights"]
        return [(factor.label, weights[factor.key]) for factor in self.factors if factor.key in weights]

    @property
    def progress(self) -> list[dict[str, Any]]:
        keys = set(self.document.scales.keys)
        return [
            {
                "member": member,
                "weight": as_text(member.weight),
                "share": self.ranking["member_shares"].get(member.name) if member in voters else None,
                "rated": sum(line.team.get(member.name, {}).keys() == keys for line in self.document.lines),
                "importance": [as_text(member.importance.get(factor.key)) for factor in self.factors],
            }
            for voters in [self.document.voters()]
            for member in self.document.members
        ]

    @property
    def disagreements(self) -> list[dict[str, Any]]:
        """The modes whose members' ratings lie furthest apart, each with the factor on which they do."""
        found, voters = [], [member.name for member in self.document.voters()]
        spreads = [(sorted(row.result["spread"].values(), reverse=True), row) for row in self.rows]
        for spread, row in sorted(spreads, key=lambda pair: pair[0], reverse=True)[:_LISTED]:
            if spread[0]:
                factor = max(self.factors, key=lambda one: row.result["spread"][one.key])
                answers = [(name, as_text(row.line.team.get(name, {}).get(factor.key))) for name in voters]
                given = [(name, answer) for name, answer in answers if answer]
                found.append({"row": row, "factor": factor.label, "spread": spread[0], "answers": given})
        return found


def membership_chart(curves: list[Curve], levels: list[float], top: int) -> dict[str, Any]:
    series = []
    for index, (name, tip, bounds) in enumerate(curves):
        cuts = list(zip(bounds, levels, strict=True))
        points = [[ends[0], level] for ends, level in cuts] + [[ends[1], level] for ends, level in cuts[::-1]]
        series.append(
            {
                "type": "line",
                "name": name,
                "symbolSize": 4,
                "lineStyle": {"type": _DASHES[index % len(_DASHES)]},
                "emphasis": {"focus": "series"},
                "data": [
                    {
                        "value": point,
                        "tip": f"{tip}\n{point[0]:.2f}, \N{GREEK SMALL LETTER ALPHA} = {point[1]:g}",
                    }
                    for point in points
                ],
            }
        )
    ends = [end for curve in curves for end in curve[2][0]] or [1, top]
    span = {"min": max(int(min(ends) - 0.1), 1), "max": min(int(max(ends) + 1.1), top)}
    return {
        "legend": {"type": "plain", "itemWidth": 18} if len(series) > 1 else None,
        "grid": {"top": 64 if len(series) > 1 else 16},
        "tooltip": {"trigger": "item"},
        "xAxis": {"type": "value", "name": _("Fuzzy risk"), **span},
        "yAxis": {"type": "value", "name": _("Membership"), "min": 0, "max": 1},
        "series": series,
    }


def _short(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
