"""Judges each order by itself: what it is about, and whether it can make an event."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from apps.records.lives import WHOLE_ASSET
from apps.records.meanings import check_meaning, is_waiting, type_meaning
from apps.records.order import Order
from apps.records.rules import RuleSet
from apps.records.text import Finding, TextReader
from apps.records.words import tidy

REASONS = {
    "repeat": "An exact repeat of an earlier row",
    "cancelled": "Cancelled",
    "excluded": "Excluded by hand",
    "future": "Dated in the future",
    "after-end": "After the end of the asset's observation",
    "no-type": "It has no type",
    "unknown-type": "The meaning of its type is not known",
    "unmatched": "No rule matches its text",
}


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


class Judge:
    def __init__(self, rules: RuleSet, types: Mapping[str, str]) -> None:
        self.reader = TextReader(rules)
        self._types = types
        self._meanings: dict[str, str | None] = {}

    def kind(self, order: Order, correction: Correction | None) -> str | None:
        if correction and correction.kind:
            return check_meaning(correction.kind, field="kind")
        if order.type_word not in self._meanings:
            self._meanings[order.type_word] = type_meaning(order.type_word, self._types)
        return self._meanings[order.type_word]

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
            findings: tuple[Finding, ...] = (found,)
        elif whole_asset:
            findings = (Finding(WHOLE_ASSET, (), kind != "other"),)
        else:
            findings = self.reader.read(order.text)

        # An open failure order still ends a life, as the part has failed.
        if order.status and kind != "failure" and is_waiting(order.status):
            findings = tuple(replace(finding, renewed=False) for finding in findings)
        corrected = correction.position if correction else None
        if corrected is not None or order.position:
            positions = self.reader.positions(order.position if corrected is None else corrected)
            findings = tuple(replace(finding, positions=positions) for finding in findings)
        if correction and correction.renewed is not None:
            renewed = correction.renewed
            findings = tuple(replace(f, renewed=renewed, near=f.near and not renewed) for f in findings)
        return findings
