"""The short table that `maintsite analyze` prints without --json."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from apps.methods.figures import counted, figure
from maintsite.cli.analyze_plan import review_blocks

_WIDTH = 110
_NAME_WIDTH = 40
_MOST_LISTED = 10
_RANK = {"replace": 0, "run-to-failure": 1, "cannot-tell": 2}


def printable(text: str) -> str:
    """Users' text must not move the cursor, recolour the terminal or turn the line round."""
    return "".join(char if char.isprintable() or char in "\u200c\u200d" else " " for char in text)


def report(result: dict[str, Any]) -> str:
    groups = sorted(result["groups"], key=lambda g: (_RANK[g["advice"]["verdict"]], -g["failures"]))
    fitted = [group for group in groups if group["fits"]["weibull"]]
    # A plant has scores of components with next to no history; they would bury the rest.
    shown = fitted if len(groups) > _MOST_LISTED else groups
    blocks = [list(_summary(result["input"]))]
    if "review" in result:
        blocks += review_blocks(result)
        shown = []  # The components' own advice knows neither today's plan nor its costs.
    if not groups:
        blocks.append(["No lives could be made, so there is no advice."])
    if result["input"]["kind"] == "recurrent":
        blocks += (_cumulative(groups[0]), list(_explanation(groups[0])))
    elif shown:
        blocks.append(_table(shown))
        blocks += (list(_explanation(group)) for group in _worth_explaining(shown))
    if shown is fitted:
        blocks.append(list(_the_rest([group for group in groups if not group["fits"]["weibull"]])))
    blocks.append([f"Warning: {warning}" for warning in result["warnings"]])
    return "\n\n".join("\n".join(map(_wrapped, block)) for block in blocks if block)


def _worth_explaining(groups: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """All of a few groups, else those with a decision, else only those to replace."""
    if len(groups) <= _MOST_LISTED:
        return groups
    decided = [group for group in groups if group["advice"]["verdict"] != "cannot-tell"]
    return [g for g in decided if len(decided) <= _MOST_LISTED or g["advice"]["verdict"] == "replace"]


def _wrapped(line: str) -> str:
    line = printable(line)
    if len(line) <= _WIDTH or "   " in line:
        return line
    return textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def _summary(read: dict[str, Any]) -> Iterator[str]:
    line = f"{counted(read['rows'], 'row')} of {read['kind'].replace('recurrent', 'repeated events')}"
    if read["kind"] == "orders":
        line += f", {counted(read['assets'], 'asset')}, {read['first_date']} to {read['last_date']}"
    if read["cost_total"] is not None:
        line += f", cost {read['cost_total']:,.2f}"
    yield line + "."
    yield "Columns: " + ", ".join(f"{role}={header}" for role, header in read["columns"].items())
    for row in read["set_aside"][:_MOST_LISTED]:
        yield f"Set aside, line {row['line']}: {row['reason']}"
    if len(read["set_aside"]) > _MOST_LISTED:
        yield f"Set aside: {len(read['set_aside']) - _MOST_LISTED:,} more; --json lists them all."


def _table(groups: Sequence[dict[str, Any]]) -> list[str]:
    one_clock = len({group["clock"] for group in groups}) == 1
    scale_header = f"Scale, {groups[0]['clock']}" if one_clock else "Scale"
    rows = [("Component", "Failures", "Suspended", "Shape (95%)", scale_header, "Advice")]
    for group in groups:
        weibull, advice = group["fits"]["weibull"], group["advice"]
        shape = scale = "-"
        if weibull:
            low, high = ("?" if bound is None else figure(bound, 2) for bound in weibull["shape_bounds"])
            shape, scale = f"{figure(weibull['shape'])} ({low} to {high})", figure(weibull["scale"])
            scale += "" if one_clock else f" {group['clock']}"
        verdict = advice["verdict"].replace("-", " ")
        if advice["age"] is not None:
            verdict += f" at {figure(advice['age'])} {group['clock']}"
        name = (
            group["name"] if len(group["name"]) <= _NAME_WIDTH else group["name"][: _NAME_WIDTH - 3] + "..."
        )
        rows.append((name, f"{group['failures']:,}", f"{group['suspensions']:,}", shape, scale, verdict))
    return _aligned(rows, "<>><><")


def _cumulative(group: dict[str, Any]) -> list[str]:
    points = group["recurrence"]["mean_cumulative"]
    rows = [(f"Age, {group['clock']}", "Mean failures per unit", "95% bounds", "Units watched")]
    for point in points[:: -(len(points) // _MOST_LISTED + 1)][::-1]:
        bounds = f"{figure(point['lower'])} to {figure(point['upper'])}" if point["upper"] else "-"
        rows.append((figure(point["age"], 6), figure(point["mean"], 4), bounds, f"{point['at_risk']:,}"))
    return _aligned(rows, ">><>") if points else []


def _aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)
        ).rstrip()
        for row in rows
    ]


def _explanation(group: dict[str, Any]) -> Iterator[str]:
    advice = group["advice"]
    yield f"{group['name']}: {advice['reason']}"
    ages = [row for row in advice["ages_by_ratio"] if row["age"] is not None]
    if ages and advice["run_to_failure_cost_rate"] is None:
        listed = ", ".join(f"{figure(row['age'])} at {row['ratio']:g}:1" for row in ages)
        yield f"- Cheapest age in {group['clock']}, by cost ratio: {listed}."
    for mode in group["modes"]:
        if fit := mode["weibull"]:
            name = f"Mode {mode['mode']}" if mode["mode"] else "Other modes"
            law = f"shape {figure(fit['shape'])}, scale {figure(fit['scale'])}"
            yield f"- {name}: {counted(mode['failures'], 'failure')}, {law}."
    if repeated := group["recurrence"]:
        if repeated["overhaul"]["reason"] != advice["reason"]:
            yield " ".join(["- With its repairs:", repeated["overhaul"]["reason"], *repeated["warnings"]])
        if trend := repeated["trend"]:
            yield f"- Laplace trend test: score {trend['score']:.2f}, p = {figure(trend['p_value'], 2)}."
    for note in (*group["warnings"], *group["notes"]):
        yield f"- {note}"


def _the_rest(groups: Sequence[dict[str, Any]]) -> Iterator[str]:
    several = [g for g in groups if g["quantity"] is None and g["yearly_rate"]]
    several.sort(key=lambda group: -group["yearly_rate"])
    if several:
        rates = ", ".join(f"{g['name']} {figure(g['yearly_rate'], 2)}" for g in several[:_MOST_LISTED])
        yield f"Several like parts, so no fit. Most replacements per asset and year: {rates}."
    for verdict, count in Counter(group["advice"]["verdict"] for group in groups).items():
        yield f"With no fit: {counted(count, 'component')}, {verdict.replace('-', ' ')}."
    yield "--json gives every component with its reason."
