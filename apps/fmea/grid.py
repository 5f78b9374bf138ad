"""What the grid's script is sent, and what it sends back. See static/js/fmea-store.js."""

from typing import Annotated, Any

from django.utils.translation import gettext as _
from pydantic import Field

from apps.fmea.document import TEXTS, Document, Line
from apps.fmea.models import Worksheet
from apps.fmea.scales import as_text, question
from apps.fmea.selectors import components_in_scope, document_of
from apps.fmea.services.cells import Edit
from apps.kinds.fields import Model
from apps.kinds.fmea import MOST_MODES
from apps.methods.fmea.classic import nearest_step

_Key = Annotated[str, Field(pattern=r"^[0-9a-f]{1,32}$")]
_Count = Annotated[int, Field(ge=0, le=10**15)]


class Cell(Model):
    row: Annotated[str, Field(pattern=r"^[0-9a-f]{0,32}$")]  # Blank for a factor's importance.
    field: Annotated[str, Field(pattern=r"^[a-z0-9_.]{1,70}$")]
    value: str
    was: str

    def edit(self) -> Edit:
        return Edit(self.row, self.field, self.value, self.was)


class Changes(Model):
    since: _Count = 0
    edits: list[Cell] = Field([], max_length=30 * MOST_MODES)
    add: dict[_Key, Annotated[float, Field(ge=-1e12, le=1e12)]] = Field({}, max_length=MOST_MODES)
    remove: list[_Key] = Field([], max_length=MOST_MODES)


def state(worksheet: Worksheet, *, since: int = -1) -> dict[str, Any]:
    """Every row's results, as one edit can move all ranks, and the cells of the rows changed `since`."""
    document = document_of(worksheet)
    ids = {member.name: member.id for member in document.members}
    voters = [member.name for member in document.voters()]
    rows = []
    for line, result in zip(document.lines, document.ranking()["modes"], strict=True):
        row = {name: result[name] for name in ("rank", "rpn", "action_priority", "severe")} | {
            "key": line.key,
            "id": line.id,
            "position": line.position,
            "risk": _round(result["centroid"]),
            "risk_after": _round(result["after"] and result["after"]["centroid"]),
            "basis": _basis(line, voters),
            "merged": {key: nearest_step(value * 10) / 10 for key, value in result["values"].items()},
        }
        rows.append(row | {"cells": _cells(line, ids)} if line.version > since else row)
    return {"changes": worksheet.changes, "rows": rows, "setup": _setup(worksheet, document)}


def _round(risk: float | None) -> float | None:
    return risk and round(risk, 4)


def _basis(line: Line, voters: list[str]) -> str:
    if count := sum(name in line.team for name in voters):
        return _("%(count)d of %(all)d") % {"count": count, "all": len(voters)}
    return _("Agreed") if line.agreed else ""


def _cells(line: Line, ids: dict[str, int | None]) -> dict[str, str]:
    cells = line.texts | {"component": line.component, "action": line.actions[0].text if line.actions else ""}
    groups = {"agreed": line.agreed, "after": line.after} | {
        str(ids[name]): own for name, own in line.team.items()
    }
    cells |= {
        f"{group}.{key}": as_text(answer) for group, own in groups.items() for key, answer in own.items()
    }
    return {field: text for field, text in cells.items() if text}


def _setup(worksheet: Worksheet, document: Document) -> dict[str, Any]:
    scales = document.scales
    return {
        "texts": [[name, str(label)] for name, label in TEXTS.items()],
        "factors": [
            {
                "key": factor.key,
                "label": factor.label,
                "hint": f"{question(factor.key)} {_('1 to %(top)d') % {'top': scales.rating_max}} · "
                + " · ".join(f"{term.code} ({as_text(term.middle)}) {term.words}" for term in factor.terms),
                "order": {term.code: term.middle for term in factor.terms},
            }
            for factor in scales.factors
        ],
        "layers": [
            ["agreed", _("Agreed")],
            *([str(member.id), member.name] for member in document.members),
            ["after", _("After actions")],
        ],
        "components": [str(component) for component in components_in_scope(worksheet)],
        "hasPriority": scales.rating_max == 10,
        "mostRows": MOST_MODES,
        "notDeleted": _("The row was not deleted, as someone else has just changed it."),
    }


def words() -> dict[str, str]:
    """The scripts' strings, so that they are translated with the rest."""
    return {
        "number": _("No."),
        "component": _("Component"),
        "action": _("Action"),
        "rank": _("Rank"),
        "risk": _("Fuzzy risk"),
        "rpn": _("RPN"),
        "action_priority": _("AP"),
        "risk_after": _("Risk after"),
        "basis": _("Rated by"),
        "severe": _("Severe"),
        "unrated": _("Unrated"),
        "newRow": _("New row"),
        "row": _("Row {0}"),
        "saved": _("Saved"),
        "saving": _("Saving…"),
        "offline": _("Not saved yet: the server does not answer. Trying again."),
        "denied": _("Not saved: you are signed out, or may no longer edit this."),
        "refused": _("Not saved: {0}"),
        "count": _("{0} of {1} rows"),
        "hiddenSevere": _("Severe modes hidden by the filter: {0}"),
        "retry": _("Save mine"),
        "discard": _("Discard mine"),
        "discardAll": _("Discard all {0}"),
        "goTo": _("Go to the cell"),
        "confirmDelete": _(
            "Delete the selected rows ({0}), with their ratings and actions? This cannot be undone."
        ),
        "tooWide": _("Nothing was pasted: the block has {0} columns, and {1} can be edited from here."),
        "tooLong": _("A worksheet holds at most {0} rows."),
        "registry": _("In the registry: {0}"),
        "readOnly": _("Worked out from the ratings. Press Enter to open the mode."),
    }
