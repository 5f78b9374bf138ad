"""A worksheet as one table, from which `reading` gets it back whole."""

import json
from datetime import date
from typing import Any

from apps.fmea.document import Document, Line
from apps.fmea.files.columns import SETUP, exported_columns
from apps.fmea.scales import default_scales

_PIECE = 30_000  # A spreadsheet's cell holds little more.


def as_table(document: Document, ranking: dict[str, Any]) -> tuple[list[str], list[list[Any]]]:
    actions = max((len(line.actions) for line in document.lines), default=0)
    columns = exported_columns(document, max(actions, 1))
    rows = []
    for number, (line, result) in enumerate(zip(document.lines, ranking["modes"], strict=True), start=1):
        cells = _cells(document, line, result) | {"number": number}
        rows.append([cells.get(role) for _, role in columns])
    pieces = _setup(document)
    if rows:
        rows[0] += pieces
    return [header for header, _ in columns] + [SETUP] * len(pieces), rows


def _cells(document: Document, line: Line, result: dict[str, Any]) -> dict[str, Any]:
    groups: dict[str, dict[str, Any]] = {"agreed": line.agreed, "after": line.after}
    groups["result"] = {
        "centroid": _rounded(result["centroid"]),
        "rank": result["rank"] or "unrated",
        "rpn": _rounded(result["rpn"]),
        "action_priority": result["action_priority"],
        "severe": "yes" if result["severe"] else None,
        "centroid_after": _rounded(result["after"] and result["after"]["centroid"]),
    }
    groups["result.mean"] = {key: _rounded(value) for key, value in result["values"].items()}
    for number, member in enumerate(document.members, start=1):
        groups[f"member{number}"] = line.team.get(member.name, {})
    for number, task in enumerate(line.actions, start=1):
        days = {
            name: date.fromisoformat(day) for name in ("due_on", "done_on") if (day := getattr(task, name))
        }
        groups[f"action{number}"] = vars(task) | days
    cells = {f"{group}.{part}": value for group, parts in groups.items() for part, value in parts.items()}
    return cells | line.texts | {"component": line.component}


def _rounded(value: float | None) -> float | None:
    if value is None:
        return None
    return int(value) if value == int(value) else round(value, 4)


def _setup(document: Document) -> list[str]:
    """What belongs to no row. Brackets keep a piece's ends from being trimmed or taken for a formula."""
    scales = document.scales.model_dump(mode="json")
    usual = default_scales(document.scales.rating_max).model_dump(mode="json")
    setup = {
        "name": document.name,
        "asset": document.asset,
        "class": document.asset_class,
        "scales": {key: value for key, value in scales.items() if key == "rating_max" or value != usual[key]},
        "members": [
            {key: value for key, value in vars(member).items() if key != "id"} for member in document.members
        ],
    }
    text = json.dumps(setup)
    return [f"[{text[start : start + _PIECE]}]" for start in range(0, len(text), _PIECE)]
