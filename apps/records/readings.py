"""Judges each order by itself: what it is about, and whether it can make an event."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

from apps.records.lives import WHOLE_ASSET
from apps.records.meanings import check_meaning, is_undone, type_meaning
from apps.records.order import Order
from apps.records.order_list import column_of
from apps.records.rules import RuleSet
from apps.records.text import Finding, TextReader
from apps.records.words import fold, tidy

REASONS = {
    "repeat": "Counted with another row: it is an exact repeat, a task, or the notification of an order",
    "cancelled": "Cancelled",
    "excluded": "Excluded by hand",
    "future": "Dated in the future",
    "after-end": "After the end of the asset's observation",
    "no-type": "It has no type",
    "unknown-type": "The meaning of its type is not known",
    "unmatched": "No rule matches its text",
}

_CORNERS = {"l/f", "r/f", "r/r"}


@dataclass(frozen=True, slots=True)
class Correction:
    """A person's word on one order. None leaves a value as it was read."""

    excluded: bool = False
    component: str | None = None
    position: str | None = None
    kind: str | None = None
    renewed: bool | None = None


@dataclass(frozen=True, slots=True)
class Reading:
    """How one order was read. Where it renews several components, `component` is the first."""

    key: str
    line: int
    asset: str
    component: str  # "" when no rule matches.
    positions: tuple[str, ...]
    kind: str | None  # None when the type's meaning is not known.
    renewed: bool
    events: tuple[int, ...]  # Numbers.
    reason: str  # Why it made no event: a key of REASONS, else "".
    mode: str = ""  # A key of MODES: from the order's mode column, else from its text.


class Judge:
    def __init__(self, rules: RuleSet, types: Mapping[str, str], orders: Iterable[Order] = ()) -> None:
        self.reader = TextReader(rules)
        self._types = types
        self._meanings: dict[str, str | None] = {}
        orders = orders if isinstance(orders, Sequence) else list(orders)
        # Beside L/F and R/R, L/R is the left rear and not both sides.
        self._has_corners = not _CORNERS.isdisjoint(map(fold, set(column_of(orders, "position"))))
        self.stands_for = self._stand_ins(orders)

    def _stand_ins(self, orders: Sequence[Order]) -> dict[str, str]:
        """For a component that no rule knows, such as a part number, the thing that its orders replace."""
        replaced: dict[str, Counter[str]] = {}
        pairs = zip(column_of(orders, "component"), column_of(orders, "text"), strict=True)
        for (component, text), count in Counter(filter(itemgetter(0), pairs)).items():
            found = self.reader.read_about(component, text, presumed=True)
            if found.instead or (found.renewed and not found.presumed):
                replaced.setdefault(fold(component), Counter())[found.instead] += count
        return {
            component: thing
            for component, things in replaced.items()
            for thing, count in things.most_common(1)
            if thing and count > things.total() / 2
        }

    def kind(self, order: Order, correction: Correction | None) -> str | None:
        if correction and correction.kind:
            return check_meaning(correction.kind, field="kind")
        if order.breakdown:
            return "failure"
        if order.type_word not in self._meanings:
            self._meanings[order.type_word] = type_meaning(order.type_word, self._types)
        return self._meanings[order.type_word]

    def mode(self, order: Order, findings: Sequence[Finding]) -> str:
        """The order's failure mode, even if no rule finds its component."""
        if findings:
            return findings[0].mode
        return self.reader.mode(order.mode) or self.reader.mode(order.text)

    def findings(
        self, order: Order, kind: str | None, correction: Correction | None, *, whole_asset: bool
    ) -> tuple[Finding, ...]:
        component = tidy(correction.component or "") if correction else ""
        if component or order.component:
            presumed = bool(order.component)
            component = component or order.component
            if kind == "other":
                # The type word can say otherwise too: an inspection renews nothing, unless its text does.
                presumed = self.reader.read_about(component, order.type_word, presumed=presumed).renewed
            found = self.reader.read_about(component, order.text, presumed=presumed)
            if found.instead and found.instead == self.stands_for.get(fold(component)):
                found = replace(found, renewed=True, overruled=False)
            findings: tuple[Finding, ...] = (found,)
        elif whole_asset:
            findings = (Finding(WHOLE_ASSET, (), kind != "other"),)
        else:
            findings = self.reader.read(order.text)

        if order.mode and (mode := self.reader.mode(order.mode)):
            findings = tuple(replace(finding, mode=mode) for finding in findings)
        if order.status and is_undone(order.status, kind):
            findings = tuple(replace(finding, renewed=False) for finding in findings)
        corrected = correction.position if correction else None
        if corrected is not None or order.position:
            cell = order.position if corrected is None else corrected
            positions = self.reader.positions("lr" if self._has_corners and fold(cell) == "l/r" else cell)
            findings = tuple(replace(finding, positions=positions) for finding in findings)
        if correction and correction.renewed is not None:
            renewed = correction.renewed
            findings = tuple(
                replace(f, renewed=renewed, near=f.near and not renewed, presumed=False, overruled=False)
                for f in findings
            )
        return findings
