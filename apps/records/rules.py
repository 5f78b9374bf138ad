"""Keyword rules: plain rows that a site edits, exports and loads again."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from apps.records.errors import RecordError, RulesError, quoted
from apps.records.header_names import RULE_HEADERS
from apps.records.modes import MODES
from apps.records.words import fold, phrase_words, tidy
from apps.tables import Table, read_table

MAX_NAME = 200
MAX_RULES = 5000
MAX_PHRASES = 2000
MAX_PHRASE_WORDS = 8

RULE_KINDS = {
    "component": "A component",
    "replaced": "The part was replaced",
    "repaired": "The part was only repaired or serviced",
    "side": "A side or position",
    "part": "A small part on or near a component",
    "not-done": "The work was planned, priced or put off, not done",
    "symptom": "What was wrong",
    "mode": "A failure mode",
    "filler": "A word that does not change the meaning",
}
PARTS = {
    "auto": "Tell from the orders",
    "one": "One per asset",
    "sided": "One on each side",
    "several": "Several like parts",
    "system": "A system of many small parts",
}


@dataclass(frozen=True, slots=True)
class Rule:
    """One row of rules. Phrases are plain words, never patterns. Raises RecordError at the faulty field."""

    kind: str  # A key of RULE_KINDS.
    name: str  # The component, the side, the family of small parts or the mode's code; else a label.
    phrases: tuple[str, ...]
    exclude: tuple[str, ...] = ()  # The rule does not apply to a text that holds one of these.
    parts: str = "auto"  # A key of PARTS; matters only for a component.

    def __post_init__(self) -> None:
        if self.kind not in RULE_KINDS:
            raise RecordError(f"kind {quoted(self.kind)} is not one of {', '.join(RULE_KINDS)}", field="kind")
        if self.parts not in PARTS:
            raise RecordError(f"parts {quoted(self.parts)} is not one of {', '.join(PARTS)}", field="parts")
        if self.kind in ("component", "side") and not self.name.strip():
            raise RecordError(f"a {self.kind} rule needs a name", field="name")
        if self.kind == "mode" and self.name.upper() not in MODES:
            raise RecordError(
                f"the name of a mode must be one of {', '.join(MODES)}, not {quoted(self.name)}", field="name"
            )
        if len(self.name) > MAX_NAME:
            raise RecordError(f"name {quoted(self.name)} is over {MAX_NAME} characters", field="name")
        if not self.phrases:
            raise RecordError("a rule needs at least one phrase", field="phrases")
        for field, phrases in (("phrases", self.phrases), ("exclude", self.exclude)):
            if len(phrases) > MAX_PHRASES:
                raise RecordError(f"{field} holds more than {MAX_PHRASES} phrases", field=field)
            for phrase in phrases:
                if len(phrase) > MAX_NAME or not 1 <= len(phrase_words(phrase)) <= MAX_PHRASE_WORDS:
                    raise RecordError(
                        f"the phrase {quoted(phrase)} must have 1 to {MAX_PHRASE_WORDS} words "
                        f"and at most {MAX_NAME} characters",
                        field=field,
                    )
            object.__setattr__(self, field, tuple(phrases))  # Lists from JSON would not hash.


@dataclass(frozen=True, slots=True)
class RuleSet:
    """A site's rules. Where two give the same phrase, the later one wins."""

    rules: tuple[Rule, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "rules", tuple(self.rules))
        if len(self.rules) > MAX_RULES:
            raise RecordError(
                f"There are {len(self.rules):,} rules; the limit is {MAX_RULES:,}.", field="rules"
            )


def split_phrases(text: str) -> tuple[str, ...]:
    """The phrases of one cell or form field, separated by commas, semicolons, bars or line breaks."""
    return tuple(dict.fromkeys(filter(None, map(tidy, re.split(r"[,;|\r\n]", text)))))


def read_rules(table: Table) -> RuleSet:
    """Read the columns of RULE_HEADERS. Raises RulesError, which lists every faulty line."""
    columns = {fold(header): index for index, header in enumerate(table.headers)}
    missing = [header for header in RULE_HEADERS[:3] if header not in columns]
    if missing:
        reason = f"no column named {' or '.join(missing)}; the columns are {', '.join(RULE_HEADERS)}"
        raise RulesError([(table.header_line, reason)])
    rules, problems = [], []
    for row in table.rows:
        if row.fault:
            problems.append((row.line, row.fault))
            continue
        kind, name, phrases, exclude, parts = (
            row.cells[columns[header]] if header in columns else "" for header in RULE_HEADERS
        )
        try:
            rules.append(
                Rule(
                    kind=tidy(kind).lower().rstrip(".").replace(" ", "-"),
                    name=tidy(name),
                    phrases=split_phrases(phrases),
                    exclude=split_phrases(exclude),
                    parts=fold(parts) or "auto",
                )
            )
        except RecordError as error:
            problems.append((row.line, error.message))
    if not rules and not problems:
        problems.append((table.header_line, "there are no rules below the header"))
    if problems:
        raise RulesError(problems)
    return RuleSet(tuple(rules))


def rules_table(rules: RuleSet) -> tuple[list[str], list[list[str]]]:
    """Headers and rows for `write_csv`, in the form that `read_rules` and `--rules` read."""
    return list(RULE_HEADERS), [
        [
            rule.kind,
            rule.name,
            ", ".join(rule.phrases),
            ", ".join(rule.exclude),
            rule.parts if rule.kind == "component" else "",
        ]
        for rule in rules.rules
    ]


@cache
def starter_rules() -> RuleSet:
    """General rules for mobile plant, pumps, motors, chillers, conveyors and gearboxes."""
    name = "starter_rules.csv"
    return read_rules(read_table(files("apps.records").joinpath(name).read_bytes(), name=name))
