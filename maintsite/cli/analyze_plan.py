"""The plant review of `maintsite analyze --plan`, and the plan that `--propose-plan` writes."""

import argparse
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from apps.methods.figures import counted, figure, percent
from apps.records import Group, History, Order, RecordError, RuleSet, fold
from apps.records.errors import quoted
from apps.records.plan import PlanFile, lines_words, read_plan
from apps.records.plan_columns import open_plan
from apps.records.plan_history import propose
from apps.records.plan_results import CHANGES, is_past_limit
from apps.records.plan_wording import interval_words
from apps.tables import AmbiguityError, TableError

PROPOSAL_HEADERS = ("class", "component", "interval_days", "basis", "cost_preventive", "cost_failure", "note")
_SETTINGS = {"service_level": (50, 99.9, 100), "cost_uncertainty": (0, 500, 100), "lead_days": (0, 3650, 1)}
_MOST_LISTED = 25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plan", metavar="PLAN", help="today's PM plan: gives a verdict on each of its tasks")
    add("--plan-column", action="append", metavar="ROLE=HEADER", help="override a column of the plan")
    add("--plan-sheet", metavar="NAME", help="the sheet of the plan's workbook")
    add("--propose-plan", metavar="OUT.csv", help="write today's intervals as the history shows them")
    add("--cost-uncertainty", metavar="PERCENT", help="how far the plan's costs may be off (default 20)")
    add("--service-level", metavar="PERCENT", help="how sure the spare stock should be (default 95)")
    add("--lead-days", metavar="N", help="the lead time of spares (default 30)")


def settings_of(arguments: argparse.Namespace) -> dict[str, float]:
    settings = {}
    for name in (*_SETTINGS, "plan_column", "plan_sheet"):
        text, flag = getattr(arguments, name), f"--{name.replace('_', '-')}"
        if text is not None and arguments.plan is None:
            raise RecordError(f"{flag} needs --plan.")
        if text is not None and name in _SETTINGS:
            low, high, per = _SETTINGS[name]
            try:
                number = float(text.removesuffix("%") if per == 100 else text)
            except ValueError:
                number = math.nan
            # 0.3 is more likely meant as 30% than as 0.3%.
            if not low <= number <= high or (per == 100 and 0 < number < 1 and "%" not in text):
                what = "a percentage" if per == 100 else "a number"
                raise RecordError(f"{flag} must be {what} from {low} to {high}; not {quoted(text)}.")
            settings[name] = number / per
    return settings


def plan_of(data: bytes, name: str, arguments: argparse.Namespace) -> PlanFile:
    pairs = [pair.partition("=") for pair in arguments.plan_column or ()]
    if bad := [role for role, equals, _ in pairs if not equals]:
        raise RecordError(f"--plan-column {quoted(bad[0])} must be ROLE=HEADER.")
    overrides = {role.strip().lower(): header.strip() for role, _, header in pairs}
    try:
        table = open_plan(data, name=name, sheet=arguments.plan_sheet, encoding=arguments.encoding)
        return read_plan(table, overrides=overrides, decimal_mark=arguments.decimal_mark)
    except AmbiguityError as error:
        flag = "--plan-sheet" if error.question == "sheet" else "--decimal-mark"
        raise RecordError(
            f"--plan: {error} Add {flag} {' or '.join(map(quoted, error.choices[:10]))}."
        ) from None
    except (RecordError, TableError) as error:
        hint = f" Use --plan-column {role}=HEADER." if (role := getattr(error, "field", "")) else ""
        raise RecordError(f"--plan: {error}{hint}") from None


def classes_of(orders: Sequence[Order], history: History) -> dict[str, str]:
    """Each asset's class, spelt as the groups spell it. An asset with no event has parts too."""
    spelt = {fold(group.asset_class): group.asset_class for group in history.groups}
    classes = {event.asset: event.asset_class for event in history.events}
    pairs = zip(orders, history.readings, strict=True)
    others = {(read.asset, order.asset_class) for order, read in pairs if read.asset not in classes}
    return {asset: spelt.get(fold(name), name) for asset, name in sorted(others)} | classes


def reviewed(
    plan: PlanFile,
    groups: Sequence[tuple[Group, Mapping[str, Any]]],
    *,
    assets: Mapping[str, str],
    rules: RuleSet,
    settings: Mapping[str, float],
    costs: Mapping[str, float | None],
    warnings: list[str],
) -> dict[str, Any]:
    """`costs` stand in for those that a component's rows lack."""
    from apps.records.plan_review import Settings
    from apps.records.plan_whole import review_plan

    rows, summary = review_plan(
        plan.rows, groups=groups, assets=assets, rules=rules, settings=Settings(**settings), costs=costs
    )
    warnings += (f"Plan: {warning}" for warning in plan.warnings)
    if unused := [row for row in rows if row["problem"]]:
        lines = lines_words([row["line"] for row in unused])
        warnings.append(f"Plan: {counted(len(unused), 'row')} not reviewed ({lines}). {unused[0]['problem']}")
    return {"review": rows, "review_summary": summary | {"columns": dict(plan.columns)}}


def proposal_rows(groups: Sequence[Group], costs: Mapping[str, float | None]) -> Iterator[Sequence[Any]]:
    for group in groups:
        if group.clock == "days" and not group.cannot_fit and (found := propose(group.lives)):
            note = found.evidence if found.clear else f"Check this. {found.evidence}"
            prices = costs["cost_preventive"], costs["cost_failure"]
            yield group.asset_class, group.component, found.interval, found.basis, *prices, note


def review_blocks(result: Mapping[str, Any]) -> Iterator[list[str]]:
    """The review's part of the printed report."""
    summary, rows = result["review_summary"], result["review"]
    counts = ", ".join(f"{verdict} {count:,}" for verdict, count in summary["verdicts"].items() if count)
    coming, test = summary["forecast"], summary["backtest"]
    yield [
        f"Review of {counted(summary['tasks'], 'task')}: {counts}.",
        f"Saving a year: {figure(summary['saving_per_year'])} of {figure(summary['cost_per_year'])}, or "
        f"{figure(summary['next_step_saving_per_year'])} with the next steps.",
        f"Coming year: {figure(coming['failures'])} failures and {figure(coming['pms'])} PMs.",
        *(
            [f"Back-test: {test['predicted']:,.0f} failures predicted, {test['actual']:,} seen."]
            * bool(test["tasks"])
        ),
    ]
    ranked = sorted(
        rows,
        key=lambda row: (
            not is_past_limit(row),
            row["verdict"] not in CHANGES,
            row["verdict"] == "keep",
            -(row["saving_per_year"] or 0),
        ),
    )
    listed = [row for row in ranked if not row["problem"]]
    for row in listed[:_MOST_LISTED]:
        yield list(_task_lines(row))
    unused = [f"Not reviewed, line {row['line']}: {row['problem']}" for row in rows if row["problem"]]
    left = max(len(listed) - _MOST_LISTED, 0) + max(len(unused) - _MOST_LISTED, 0)
    yield [
        *unused[:_MOST_LISTED],
        *([f"{counted(left, 'more row')}; --json gives them all."] if left else []),
    ]


def _task_lines(row: Mapping[str, Any]) -> Iterator[str]:
    name = " / ".join(filter(None, (row["asset"] or row["class"], row["component"])))
    line = f"{name}: {row['verdict'].replace('-', ' ')}, {interval_words(row['today'])}"
    if row["verdict"] in CHANGES:
        line += f" -> {interval_words(row['advised'])}"
        if row["saving_range"]:
            sign, verb = (1, "saves") if row["saving_per_year"] >= 0 else (-1, "adds")
            low, high = (figure(end, 2) for end in sorted(sign * end for end in row["saving_range"]))
            line += f", {verb} {figure(sign * row['saving_per_year'])} a year ({low} to {high})"
            line += f", probability {percent(row['probability_pays'])}" if sign > 0 else ""
    yield line
    yield f"- {row['reason']}"
    if row["settle"]:
        yield f"- To settle it: {row['settle']}"
    if row["verdict"] in CHANGES:
        yield from (f"- Take care: {warning}" for warning in row["warnings"])
