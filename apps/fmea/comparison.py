"""What has changed in a worksheet since a revision was frozen."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from apps.fmea.document import TEXTS, Document, Line
from apps.fmea.report import Report, Row
from apps.fmea.scales import as_text
from apps.fmea.services.worksheets import scale_facts

Change = tuple[str, str, str]  # What, then and now.


@dataclass(frozen=True)
class Difference:
    then: Row | None  # None for a row that was added.
    now: Row | None  # None for one that was removed.
    changes: list[Change]


def setup_changes(then: Document, now: Document) -> list[Change]:
    return _changes(_setup_facts(then), _setup_facts(now))


def differences(then: Report, now: Report) -> list[Difference]:
    """Rows that were edited, added or removed, and then those whose risk or rank moved with no edit."""
    earlier = {row.line.key: row for row in then.rows}
    edited, moved = [], []
    for row in now.rows:
        old = earlier.pop(row.line.key, None)
        changes = _changes(_facts(then.document, old.line), _facts(now.document, row.line)) if old else []
        if old is None or changes:
            edited.append(Difference(old, row, changes))
        elif _standing(old) != _standing(row):
            moved.append(Difference(old, row, []))
    return [*edited, *(Difference(row, None, []) for row in earlier.values()), *moved]


def _standing(row: Row) -> tuple[int | None, float]:
    return row.result["rank"], round(row.result["centroid"] or 0, 6)


def _changes(then: dict[str, str], now: dict[str, str]) -> list[Change]:
    pairs = ((name, then.get(name, ""), now.get(name, "")) for name in then | now)
    return [change for change in pairs if change[1] != change[2]]


def _facts(document: Document, line: Line) -> dict[str, str]:
    facts = {str(TEXTS[name]): text for name, text in line.texts.items()} | {_("Component"): line.component}
    for group, answers in ((_("agreed"), line.agreed), (_("after actions"), line.after), *line.team.items()):
        for factor in document.scales.factors:
            facts[f"{factor.label} ({group})"] = as_text(answers.get(factor.key))
    for number, task in enumerate(line.actions, start=1):
        facts[_("Action %(number)d") % {"number": number}] = ", ".join(filter(None, vars(task).values()))
    return facts


def _setup_facts(document: Document) -> dict[str, str]:
    facts = {_("Name"): document.name, _("Asset"): document.asset, _("Class"): document.asset_class}
    for member in document.members:
        weight = as_text(member.weight) if member.counted else _("left out")
        facts[_("Weight of %(name)s") % {"name": member.name}] = weight
        for factor in document.scales.factors:
            name = _("Importance of %(name)s") % {"name": f"{factor.label} ({member.name})"}
            facts[name] = as_text(member.importance.get(factor.key))
    return facts | scale_facts(document.scales)
