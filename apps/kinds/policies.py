"""The kind `policies`: PM by the calendar, by age, or by the calendar with a skip rule."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from apps.kinds import interval
from apps.kinds.fields import WHOLE, Input, Model, NotNegative, Number, Positive, Unit
from apps.kinds.kind import Kind, Progress
from apps.kinds.laws import LifeInput
from apps.kinds.problems import Conflict, shown

MOST_VALUES = 100  # Of intervals, and of skip windows.
MOST_CELLS = 2_000
MOST_EVENTS = 1_000_000
MOST_REPLICATIONS = 1_000
MOST_WORK = 10**9  # Settings × replications × events.
DEFAULT_STEPS = 12  # A default grid has at most this many intervals, and one more skip window.

Policy = Literal["block", "age", "skip"]
RuleName = Literal["block", "age", "skip", "calendar"]
_Values = Field(min_length=1, max_length=MOST_VALUES)


def _one_of(*words: str) -> AfterValidator:
    def check(value: str) -> str:
        if value not in words:
            raise ValueError(f"must be one of {', '.join(words)}")
        return value

    return AfterValidator(check)


class Evidence(interval.Evidence):
    """What is known of the part beside `life`. The advice is no firmer than this. It changes no cost."""

    verdict: Annotated[str, _one_of("replace", "run-to-failure", "cannot-tell")] | None = Field(
        None, description="The component's own advice: replace, run-to-failure or cannot-tell."
    )


class Practice(Input):
    """What the plant does today."""

    policy: Annotated[str, _one_of("block", "age", "skip", "run-to-failure")] = Field(
        description="One of: block, age, skip, run-to-failure."
    )
    interval: Positive | None = None
    skip_window: NotNegative | None = None

    @model_validator(mode="after")
    def _suits_the_policy(self) -> Self:
        for name, needed in (
            ("interval", self.policy != "run-to-failure"),
            ("skip_window", self.policy == "skip"),
        ):
            if needed and getattr(self, name) is None:
                raise Conflict((name,), f"is required with the policy {self.policy}")
            if not needed and getattr(self, name):
                raise Conflict((name,), f"cannot be given with the policy {self.policy}")
        if self.interval and (self.skip_window or 0) > self.interval:
            allowed = f"at most the interval ({shown(self.interval)})"
            raise Conflict(("skip_window",), f"must be {allowed}, got {shown(self.skip_window)}")
        return self


class PoliciesInput(Input):
    life: LifeInput
    cost_failure: Positive = Field(description="Whole cost of one failure.")
    cost_preventive: NotNegative = Field(description="Whole cost of one planned replacement.")
    disruption_cost: NotNegative = Field(0, description="Added to each PM by age, whose date is not planned.")
    intervals: Annotated[list[Positive], _Values] | None = Field(
        None, description="Without it, round numbers drawn from the mean life."
    )
    skip_windows: Annotated[list[NotNegative], _Values] | None = Field(
        None, description="Each is tried with every interval that is at least as long."
    )
    events: Annotated[int, Field(strict=True, ge=1, le=MOST_EVENTS), WHOLE] = 10_000
    replications: Annotated[int, Field(strict=True, ge=1, le=MOST_REPLICATIONS), WHOLE] = 33
    alpha: Number = Field(0.05, description="Of the intervals and of the test; above 0 and below 1.")
    saving_to_test: NotNegative = Field(0, description="The cost rate that the skip rule is to save.")
    seed: Annotated[int, Field(strict=True, ge=0, le=10**15), WHOLE] = 1
    current: Practice | None = None
    calendar_interval: Positive | None = Field(None, description="A calendar that the plant must keep.")
    limit: Positive | None = Field(None, description="The oldest that law or warranty lets a part get.")
    unit: Unit | None = Field(None, description="The ages' unit, for the sentences.")
    evidence: Evidence | None = None

    @model_validator(mode="after")
    def _values_agree(self) -> Self:
        if not 1e-12 <= self.alpha < 1:
            raise Conflict(("alpha",), f"must be above 0 (from 1e-12) and below 1, got {shown(self.alpha)}")
        if self.calendar_interval and self.limit and self.calendar_interval > self.limit:
            allowed = f"at most the limit ({shown(self.limit)})"
            raise Conflict(("calendar_interval",), f"must be {allowed}, got {shown(self.calendar_interval)}")
        intervals, cells = self._size()
        if cells == 0:
            longest = f"the longest interval ({shown(max(self.intervals or ()))})"
            raise Conflict(("skip_windows",), f"must have a value no longer than {longest}")
        if cells > MOST_CELLS:
            limit = f"at most {MOST_CELLS:,} cells with the intervals"
            raise Conflict(("skip_windows",), f"must make {limit}, got {cells:,}")
        # Each interval is also run as a plain calendar and by age.
        settings = cells + 2 * intervals
        if self.events > (most := MOST_WORK // (settings * self.replications)):
            work = f"{settings:,} settings and {self.replications:,} replications"
            limit = f"the three multiplied may reach {MOST_WORK:,}"
            raise Conflict(("events",), f"must be at most {most:,} for {work} ({limit}), got {self.events:,}")
        return self

    def _size(self) -> tuple[int, int]:
        """The number of intervals and of cells; for a default, the most that it can be."""
        intervals, windows = set(self.intervals or ()), set(self.skip_windows or ())
        if intervals and windows:
            return len(intervals), sum(window <= each for each in intervals for window in windows)
        if intervals or windows:
            count = len(intervals) or DEFAULT_STEPS
            return count, count * (len(windows) or DEFAULT_STEPS + 1)
        return DEFAULT_STEPS, DEFAULT_STEPS * (DEFAULT_STEPS + 3) // 2


class Window(Model):
    skip_window: float
    cost_rate: float


class Best(Window):
    interval: float
    saving: float = Field(description="As a share of the cost of running to failure.")
    saving_on_block: float | None = Field(
        description="As a share of the best plain calendar's, if that pays."
    )


class Bests(Model):
    """Null where no PM pays. The limit plays no part here."""

    block: Best | None
    age: Best | None
    skip: Best | None


class Cell(Model):
    """One setting. Counts, costs and time are means over the replications."""

    policy: Policy
    interval: float
    skip_window: float
    exact: float = Field(description="Cost per unit of time.")
    simulated: float | None = Field(description="Null if a replication took no time at all.")
    half_width: float | None = Field(description="Of the confidence interval; null from one replication.")
    failures: float
    replacements: float = Field(description="Planned ones.")
    skipped: float
    failure_costs: float
    preventive_costs: float
    time: float


class Rule(Cell):
    failure_rate: float = Field(description="Exact, per unit of time.")
    replacement_rate: float


class Rules(Model):
    """The best settings in round numbers and within the limit. Null where no PM pays and none is needed."""

    block: Rule | None
    age: Rule | None
    skip: Rule | None
    calendar: Rule | None = Field(description="For `calendar_interval`.")


class AtInterval(Model):
    interval: float
    block: Cell
    age: Cell
    best_window: Window


class PairedTest(Model):
    """The grid's best plain calendar less its best cell, both chosen by the exact cost."""

    block: Cell
    skip: Cell
    saving: float
    half_width: float | None
    statistic: float | None = Field(description="Null from one replication, or with no spread.")
    critical: float | None
    p_value: float | None
    saving_shown: bool | None


class Curves(Model):
    """Exact costs. `skip` takes the best window for each interval."""

    intervals: list[float]
    block: list[float]
    age: list[float]
    skip: list[float]


class Happening(Model):
    time: float
    what: Literal["failure", "pm", "skip"]


class Timeline(Model):
    """The same lives under the three policies."""

    interval: float
    skip_window: float
    end: float
    block: list[Happening]
    age: list[Happening]
    skip: list[Happening]


class PoliciesResult(Model):
    summary: str
    advice: Literal["adopt", "keep", "run-to-failure", "cannot-tell"]
    recommended: RuleName | None = Field(description="A key of `rules`, at the best estimate; or no PM.")
    warnings: list[str]
    life: LifeInput
    mean_life: float
    run_to_failure: float = Field(description="Cost per unit of time.")
    best: Bests
    break_even_disruption: float | None = Field(description="From this cost per PM, skip beats age.")
    rules: Rules
    current: Rule | None = Field(description="Null if today's practice is unknown or has no PM.")
    current_cost_rate: float | None
    grid: list[Cell]
    by_interval: list[AtInterval]
    paired_test: PairedTest | None
    curves: Curves
    timeline: Timeline
    seed: int
    events: int
    replications: int
    alpha: float


def _solve(given: PoliciesInput, progress: Progress) -> dict[str, Any]:
    progress(0.02, "Finding the best settings")
    from apps.kinds.policies_study import study

    return study(given, progress)


KIND = Kind("policies", "Policy study", PoliciesInput, PoliciesResult, _solve)
