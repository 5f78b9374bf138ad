"""A study as the sheets of a workbook. Figures are unrounded, and costs are per unit of age."""

from collections.abc import Iterator, Mapping
from typing import Any

from apps.policies.report import Report
from apps.policies.vocabulary import RUN_TO_FAILURE, rule_words

_SETTING = ("policy", "interval", "skip_window")
_COSTS = ("exact", "simulated", "half_width")
_CELL = (
    *_SETTING,
    *_COSTS,
    "failures",
    "replacements",
    "skipped",
    "failure_costs",
    "preventive_costs",
    "time",
)
_RULE = (*_SETTING, *_COSTS, "failure_rate", "replacement_rate")
_BEST = ("interval", "skip_window", "cost_rate", "saving", "saving_on_block")


def sheets(report: Report) -> dict[str, tuple[list[str], list[list[Any]]]]:
    result, curves = report.result, report.result["curves"]
    rules = result["rules"] | {RUN_TO_FAILURE: report.rule(RUN_TO_FAILURE), "current": result["current"]}
    cells = [*result["grid"], *(row[key] for key in ("block", "age") for row in result["by_interval"])]
    return {
        "Summary": (["name", "value"], [list(row) for row in _summary(report)]),
        "Rules": (
            ["rule", "words", *_RULE],
            [
                [name, rule_words(rule, report.units.clock), *map(rule.get, _RULE)]
                for name, rule in rules.items()
                if rule
            ],
        ),
        "Optima": (
            ["policy", "pays", *_BEST],
            [[name, bool(best), *map((best or {}).get, _BEST)] for name, best in result["best"].items()],
        ),
        "Grid": (list(_CELL), [[cell[key] for key in _CELL] for cell in cells]),
        "Best windows": (
            ["interval", "skip_window", "cost_rate", "block_cost_rate"],
            [
                [
                    row["interval"],
                    *map(row["best_window"].get, ("skip_window", "cost_rate")),
                    row["block"]["exact"],
                ]
                for row in result["by_interval"]
            ],
        ),
        "Curves": (
            ["interval", "block", "skip", "age"],
            [list(row) for row in zip(*map(curves.get, ("intervals", "block", "skip", "age")), strict=True)],
        ),
    }


def _summary(report: Report) -> Iterator[tuple[str, Any]]:
    result, run = report.result, report.run
    yield from {"study": run.title, "run": run.pk, "unit": report.units.ages}.items()
    yield from {"currency": report.units.currency, "cost_rates": "per unit of age, for one part"}.items()
    yield "summary", report.headline
    yield from ((key, result[key]) for key in ("advice", "recommended"))
    yield from (("warning", warning) for warning in result["warnings"])
    for key in ("mean_life", "run_to_failure", "current_cost_rate", "break_even_disruption"):
        yield key, result[key]
    yield from ((key, result[key]) for key in ("seed", "events", "replications", "alpha"))
    yield from _flat("input", run.input)
    test = dict(result["paired_test"] or {})
    for side in ("block", "skip") if test else ():
        test[side] = {key: test[side][key] for key in _SETTING}
    yield from _flat("paired_test", test)


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key in sorted(value):
            yield from _flat(f"{name}.{key}", value[key])
    else:
        yield name, " ".join(map(str, value)) if isinstance(value, list) else value
