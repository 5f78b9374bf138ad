"""A finished run, arranged for its page. Every figure is the run's own; only units are changed."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.vocabulary import Units, life_words
from apps.experts.grades import grade_words, triangle_words
from apps.intervals.answer import headline
from apps.intervals.inputs import STOPPAGES, needs_usage
from apps.intervals.vocabulary import CRITERIA, PAIRS, pair_names, pair_words
from apps.runs.models import Run
from apps.web.figures import UNKNOWN, figure, percent

EXPORTED = ("interval", "reliability", "cost_rate", "downtime_share", "p", "r", "q", "rank")
_MOST_STRETCHES = 12
_MOST_EXPERTS_SHOWN = 50


def share_words(share: float | None) -> str:
    """A chance or a share of time. Rounding never turns a small risk into none."""
    if share is None:
        return UNKNOWN
    if 0.99995 <= share < 1:
        return _("over 99.99%")
    return percent(share, 2) if share >= 0.1 else f"{figure(100 * share)}%"


class Report:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.result: dict[str, Any] = run.result or {}
        self.units = Units.of(run)
        self.timed = "downtime" in self.result["criteria"]
        self.compromise = set(self.result["compromise_set"])

    def headline(self) -> str:
        return headline(self.run, self.result)

    def warnings(self) -> list[str]:
        origins, found = self.run.origins, list(self.result["warnings"])
        figures, task = origins.get("figures", {}), origins.get("task", {})
        in_hours = any(name in figures for name in STOPPAGES.values())
        if in_hours and needs_usage(self.units.clock) and "usage_per_hour" not in figures:
            found.append(
                _("The stoppages were given in hours. To use them, say how much the asset runs in one hour.")
            )
        if task.get("calendar") and self.result["current"]:
            found.append(
                _(
                    "Today's task follows a fixed calendar. The study counts its interval from the last "
                    "renewal, so today's real cost and reliability differ from those shown."
                )
            )
        return found

    def options(self) -> list[dict[str, Any]]:
        """The policies side by side."""
        result, age = self.result, self.units.age
        failure = result["run_to_failure"] | {"reliability": 0}
        rows = [
            self._option(_("VIKOR's choice"), age(result["best"]), result["chosen"]) | {"chosen": True},
            self._cheapest(),
            self._option(_("Run to failure"), _("no planned replacement"), failure),
        ]
        if current := result["current"]:
            rows.append(self._option(_("Today's interval"), age(current["interval"]), current))
        elif self.run.origins.get("task", {}).get("interval", 0) is None:
            rows[-1]["name"] = _("Run to failure, as today")
        return rows

    def _cheapest(self) -> dict[str, Any]:
        result, cheapest, name = self.result, self.result["cheapest"], _("Cheapest age")
        if cheapest["age"] is None and cheapest["saving"] > 0:
            return self._option(name, _("ever shorter is cheaper"), cheapest)
        if cheapest["age"] is None:
            failure = result["run_to_failure"] | {"reliability": 0}
            return self._option(name, _("none beats running to failure"), failure)
        return self._option(name, self.units.age(cheapest["age"], 3), cheapest)

    def _option(self, name: str, interval: str, outcome: dict[str, Any]) -> dict[str, Any]:
        cost = outcome["cost_rate"]
        extra = self.result["chosen"]["cost_rate"] - cost
        size = figure(abs(extra) * self.units.period)
        return {
            "name": name,
            "interval": interval,
            "reliability": share_words(outcome.get("reliability")),
            "cost": cost * self.units.period,
            "downtime": share_words(outcome.get("downtime_share")),
            "extra": (_("%s more") if extra > 0 else _("%s less")) % size if extra else _("the same"),
            "extra_share": f"{figure(100 * abs(extra) / cost, 3)}%" if cost and extra else "",
        }

    def gains(self) -> list[tuple[Any, str]]:
        """VIKOR's choice against today's interval, in words, since a negative gain is easily misread."""
        gains, found = self.result["gains_percent"], []
        for name in self.result["criteria"] if gains else ():
            gain = gains[name]
            if not gain:
                found.append((CRITERIA[name], UNKNOWN if gain is None else _("the same")))
                continue
            size = f"{abs(gain):.1f}%" if 0.1 <= abs(gain) < 1000 else f"{figure(abs(gain), 2)}%"
            higher = (gain > 0) == (name == "reliability")
            found.append((CRITERIA[name], (_("%s higher") if higher else _("%s lower")) % size))
        return found

    def stretches(self) -> list[tuple[float, float]]:
        """The compromise set as runs of neighbouring candidates. It need not be one."""
        intervals = (row["interval"] for row in self.result["candidates"])
        runs = [list(run) for inside, run in groupby(intervals, self.compromise.__contains__) if inside]
        return [(run[0], run[-1]) for run in runs]

    def compromise_words(self) -> str:
        parts = [
            figure(low, 9) if low == high else _("%(low)s to %(high)s") % _ends(low, high)
            for low, high in self.stretches()
        ]
        shown = parts[:_MOST_STRETCHES] + ["…"] * (len(parts) > _MOST_STRETCHES)
        return f"{', '.join(shown)} {self.units.ages}"

    def conditions(self) -> list[str]:
        result = self.result
        if result["threshold"] is None:
            return [_("With one candidate there is nothing to compare.")]
        first, second = sorted(result["candidates"], key=lambda row: row["rank"])[:2]
        words = {
            "best": self.units.age(first["interval"]),
            "next": self.units.age(second["interval"]),
            "lead": figure(second["q"] - first["q"]),
            "needed": figure(result["threshold"]),
            "least_p": self.units.age(min(result["candidates"], key=lambda row: row["p"])["interval"]),
            "least_r": self.units.age(min(result["candidates"], key=lambda row: row["r"])["interval"]),
        }
        advantage = (
            _("Clear lead: yes. %(best)s leads %(next)s by %(lead)s in q, and a clear lead takes %(needed)s.")
            if result["acceptable_advantage"]
            else _(
                "Clear lead: no. %(best)s leads %(next)s by %(lead)s in q, and a clear lead takes %(needed)s."
            )
        )
        stability = (
            _("Stable: yes. %(best)s also comes first by the weighted sum or by the least regret.")
            if result["acceptable_stability"]
            else _("Stable: no. The weighted sum alone picks %(least_p)s, and the least regret %(least_r)s.")
        )
        return [advantage % words, stability % words]

    def weights(self) -> list[dict[str, Any]]:
        """One row per criterion. One that was left out has no weight."""
        used = dict(zip(self.result["criteria"], self.result["weights"], strict=True))
        rows = [{"name": label, "weight": used.get(name)} for name, label in CRITERIA.items()]
        if ahp := self.result["ahp"]:
            for row, cells, fuzzy in zip(rows, ahp["matrix"], ahp["fuzzy_weights"], strict=False):
                row |= {"matrix": [triangle_words(cell) for cell in cells], "fuzzy": triangle_words(fuzzy)}
        return rows

    def compared(self) -> list[dict[str, Any]]:
        return [row for row in self.weights() if "matrix" in row]

    def grades(self) -> dict[str, Any]:
        experts = self.run.input.get("experts") or []
        rows = [
            [grade_words(pair_names(pair), int(grade)) for pair, grade in zip(PAIRS, grades, strict=False)]
            for grades in experts[:_MOST_EXPERTS_SHOWN]
        ]
        pairs = [pair_words(pair) for pair in PAIRS[: len(rows[0])]] if rows else []
        names = self.run.input.get("expert_names") or range(1, len(rows) + 1)
        weights = self.run.input.get("expert_weights") or [1] * len(rows)
        return {"pairs": pairs, "rows": list(zip(names, weights, rows, strict=False)), "count": len(experts)}

    def inputs(self) -> Iterator[tuple[str, str, str]]:
        """Each figure that went in: its name, its value and where it came from."""
        given, origins, units = self.run.input, self.run.origins, self.units
        places = {
            "fit": _("fitted to the component's lives"),
            "registry": _("from the registry"),
            "example": _("from the published example"),
            "typed": _("typed in"),
            None: _("sent through the API") if origins.get("source") == "api" else "",
        }
        digits = 3 if origins.get("life") == "fit" else 12
        yield _("Life law"), life_words(self.result["life"], digits), places[origins.get("life")]
        for key, label, unit in (
            ("cost_failure", _("Cost of a failure"), units.currency),
            ("cost_preventive", _("Cost of a planned replacement"), units.currency),
            ("time_failure", _("Stoppage of a failure"), units.ages),
            ("time_preventive", _("Stoppage of a planned replacement"), units.ages),
            ("usage_per_hour", _("Running in one hour"), units.ages),
            ("current_interval", _("Today's interval"), units.ages),
        ):
            typed = origins.get("figures", {}).get(STOPPAGES.get(key, key))
            if typed:
                unit = _("hours") if key in STOPPAGES else unit
                yield label, f"{figure(typed['value'], 15)} {unit}", places[typed["from"]]
            elif given.get(key) is not None:
                yield label, f"{figure(given[key], 15)} {unit}", places[None]
            elif key in STOPPAGES:
                yield label, _("not known"), ""
        yield _("VIKOR's v"), figure(given.get("vikor_v", 0.5), 6), ""

    def grid_words(self) -> str:
        grid = self.result["grid"]
        words = _ends(grid["start"], grid["stop"]) | {"unit": self.units.ages, "count": f"{grid['count']:,}"}
        if grid["step"] is None:
            return _("a list of %(count)s, from %(low)s to %(high)s %(unit)s") % words
        words["step"] = figure(grid["step"], 9)
        return _("%(low)s to %(high)s %(unit)s in steps of %(step)s, %(count)s in all") % words

    def candidate(self, row: dict[str, Any]) -> dict[str, Any]:
        """A row of the candidate table."""
        result, interval = self.result, row["interval"]
        notes = [
            (_("VIKOR's choice"), interval == result["best"]),
            (_("compromise set"), interval in self.compromise and interval != result["best"]),
            (_("cheapest candidate"), interval == result["cheapest_candidate"]),
            (_("least downtime"), interval == result["least_downtime_candidate"]),
            (_("today"), interval == (result["current"] or {}).get("interval")),
        ]
        return row | {
            "reliability": share_words(row["reliability"]),
            "cost": row["cost_rate"] * self.units.period,
            "downtime": share_words(row["downtime_share"]),
            "notes": ", ".join(note for note, applies in notes if applies),
            "chosen": interval == result["best"],
        }

    def export(self) -> tuple[list[str], list[list[Any]]]:
        """The candidates, unrounded, with the cost per unit of age as in the result."""
        units = [self.units.clock, self.run.origins.get("currency", "")]
        rows = [
            [*(row[key] for key in EXPORTED), row["interval"] in self.compromise, *units]
            for row in self.result["candidates"]
        ]
        return [*EXPORTED, "in_compromise_set", "unit", "currency"], rows


def _ends(low: float, high: float) -> dict[str, str]:
    return {"low": figure(low, 9), "high": figure(high, 9)}
