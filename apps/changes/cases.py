"""What a change rests on, as its page prints it, and where cases come from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from apps.accounts.models import Plant
from apps.equipment.models import PMTask
from apps.equipment.vocabulary import Units, unit_words
from apps.methods.review.ladder import stated
from apps.policies.vocabulary import rule_of, rule_words
from apps.web.figures import figure

Rule = dict[str, Any]  # interval (null: run to failure), clock, basis, skip_window, frequency and unit.
Band = Mapping[str, float | None]  # mean, and low and high where the source gives a range.
OUTCOMES = ("cost", "failures", "pms", "downtime_hours")


class NoCase(Exception):
    """The source gives nothing to propose. The user reads why."""


@dataclass(frozen=True, kw_only=True)
class Case:
    """Without `new`, it changes no PM task: it is a plan or a finding to be signed off."""

    title: str
    decision: str  # What is asked for, in one sentence.
    reason: str = ""
    origin: str
    url: str
    currency: str = ""
    component_id: int | None = None
    task_ids: list[int] = field(default_factory=list)  # The versions that it replaces.
    asset_ids: list[int] = field(default_factory=list)  # Those in service that follow these tasks.
    old: Rule | None = None  # None: no task is on record.
    new: Rule | None = None
    parts: int = 0  # How many the outcomes cover; 0 for one part of an unknown number.
    yearly: bool = True  # Else the outcomes are per unit of the rule's clock.
    before: Mapping[str, Band | None] = field(default_factory=dict)  # By the OUTCOMES.
    after: Mapping[str, Band | None] = field(default_factory=dict)
    saving: Band | None = None
    probability: float | None = None
    costs: Mapping[str, float | None] = field(default_factory=dict)  # Of one failure and one preventive.
    facts: list[tuple[str, str]] = field(default_factory=list)
    risks: list[str] = field(default_factory=list)


# By name: from a plant, an id and an option of the source's own, to the case and the result behind it.
Source = Callable[[Plant, int, str], tuple[Case, Any]]
SOURCES: dict[str, Source] = {}


def make_rule(
    *, interval: float | None, clock: str, basis: str, skip_window: float | None, unit: str = ""
) -> Rule:
    frequency, unit = stated(interval, unit, clock) if interval else (None, "")
    rule = {"interval": interval, "clock": clock, "basis": basis, "skip_window": skip_window or None}
    return rule | {"frequency": frequency, "unit": unit}


def rule_in(task: PMTask) -> Rule:
    return make_rule(
        interval=task.interval,
        clock=task.clock,
        basis=task.basis,
        skip_window=task.skip_window,
        unit=task.unit,
    )


def same_rule(one: Rule | None, other: Rule | None) -> bool:
    """As a CMMS runs them. No task is run to failure, and 6 months are 6 months, of 30 days or not."""
    if not (one and one["interval"] and other and other["interval"]):
        return not any(rule and rule["interval"] for rule in (one, other))

    def alike(*keys: str) -> bool:
        return all(one[key] == other[key] for key in keys)

    return alike("clock", "basis", "skip_window") and (alike("interval") or alike("frequency", "unit"))


def words_of(rule: Rule) -> str:
    """The interval in the CMMS's own unit; a skip window stays on the clock."""
    policy = rule_of(PMTask(interval=rule["interval"], basis=rule["basis"], skip_window=rule["skip_window"]))
    text = rule_words(policy, rule["clock"])
    if rule["interval"] is None or rule["unit"] == rule["clock"]:
        return text
    exact = Units(rule["clock"], "").age(rule["interval"])
    unit = rule["unit"].removesuffix("s") if rule["frequency"] == 1 else rule["unit"]
    text = text.replace(exact, f"{figure(rule['frequency'], 9)} {unit}", 1)
    return f"{text} {unit_words(rule['clock'])}" if policy["skip_window"] else text
