"""The kind `interval`: a replacement interval chosen by reliability, cost and downtime."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from apps.kinds.fields import (
    WHOLE,
    Input,
    Model,
    NotNegative,
    Number,
    Positive,
    Range,
    Unit,
)
from apps.kinds.kind import Kind, Progress
from apps.kinds.laws import LifeInput
from apps.kinds.problems import Conflict, shown
from apps.kinds.weights import MOST_EXPERTS, ExpertNames, ExpertWeights, Grade, check_expert_lists

MOST_CANDIDATES = 10_000

Criterion = Literal["reliability", "cost", "downtime"]
DataMethod = Literal["entropy", "critic"]


def _ordered(triangle: list[float]) -> list[float]:
    if triangle != sorted(triangle):
        raise Conflict(
            (), f"must be low, middle, high in rising order, got {', '.join(map(shown, triangle))}"
        )
    return triangle


_Judgement = Annotated[
    list[Annotated[Number, Field(ge=1e-3, le=1e3)]],
    Field(min_length=3, max_length=3),
    AfterValidator(_ordered),
]


class CandidateRange(Input):
    """From `start` in equal steps, up to and including `stop`."""

    start: Positive
    stop: Positive
    step: Positive

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.stop < self.start:
            raise Conflict(("stop",), f"must be start ({shown(self.start)}) or more, got {shown(self.stop)}")
        if self._count() > MOST_CANDIDATES:
            limit = f"at most {MOST_CANDIDATES:,} candidates"
            raise Conflict(("step",), f"must be large enough to give {limit}, got {shown(self.step)}")
        return self

    def _count(self) -> int:
        return int((self.stop - self.start) / self.step + 1e-9) + 1

    def values(self) -> list[float]:
        # In decimals, so that steps of 0.1 reach 0.3 and not 0.30000000000000004.
        start, step = Decimal(repr(self.start)), Decimal(repr(self.step))
        return [float(start + step * index) for index in range(self._count())]


def _range_or_list(value: object) -> str | None:
    if isinstance(value, dict | CandidateRange):
        return "range"
    return "list" if isinstance(value, list | tuple) else None


_Candidates = Annotated[
    Annotated[CandidateRange, Tag("range")]
    | Annotated[list[Positive], Field(min_length=1, max_length=MOST_CANDIDATES), Tag("list")],
    Discriminator(
        _range_or_list,
        custom_error_type="candidates_type",
        custom_error_message="must be a list of intervals, or an object with start, stop and step",
    ),
]


class Evidence(Input):
    """What the fit behind `life` rests on. It adds warnings and changes no figure."""

    failures: Annotated[int, Field(strict=True, ge=0, le=10**15), WHOLE] | None = None
    oldest_age: Positive | None = None
    shape_bounds: Annotated[list[NotNegative | None], Field(min_length=2, max_length=2)] | None = Field(
        None, description="Of the Weibull shape; null for an open side."
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        low, high = self.shape_bounds or (None, None)
        if low is not None and high is not None and low > high:
            raise Conflict(("shape_bounds",), f"must have the lower first, got {shown(low)}, {shown(high)}")
        return self


class IntervalInput(Input):
    """Give the priorities in one way: `weights`, `experts`, `fuzzy_matrix` or `weights_from`."""

    life: LifeInput
    cost_failure: NotNegative = Field(description="Whole cost of one failure.")
    cost_preventive: NotNegative = Field(description="Whole cost of one planned replacement.")
    time_failure: NotNegative | None = Field(None, description="Stoppage of a failure, in the ages' unit.")
    time_preventive: NotNegative | None = Field(None, description="Stoppage of a planned replacement.")
    candidates: _Candidates | None = Field(None, description="Without it, a grid drawn from the life law.")
    current_interval: Positive | None = None
    weights: Annotated[list[NotNegative], Field(max_length=3)] | None = Field(
        None, description="Reliability, cost, downtime."
    )
    experts: (
        Annotated[
            list[Annotated[list[Grade], Field(max_length=3)]], Field(min_length=1, max_length=MOST_EXPERTS)
        ]
        | None
    ) = Field(None, description="Per expert: reliability over cost and over downtime, cost over downtime.")
    expert_weights: ExpertWeights = None
    expert_names: ExpertNames = None
    fuzzy_matrix: Annotated[list[_Judgement], Field(max_length=3)] | None = Field(
        None, description="The same three comparisons, already merged, each as low, middle, high."
    )
    weights_from: DataMethod | None = Field(
        None, description="Take the weights from the table of candidates, with nobody's judgement."
    )
    vikor_v: Annotated[Number, Field(ge=0, le=1)] = 0.5
    unit: Unit | None = Field(None, description="The ages' unit, for the sentences.")
    evidence: Evidence | None = None

    @property
    def criteria(self) -> list[Criterion]:
        known = self.time_failure is not None and self.time_preventive is not None
        return ["reliability", "cost", "downtime"] if known else ["reliability", "cost"]

    @model_validator(mode="after")
    def _one_source_of_priorities(self) -> Self:
        check_expert_lists(self)
        sources = ("weights", "experts", "fuzzy_matrix", "weights_from")
        given = [name for name in sources if getattr(self, name) is not None]
        if not given:
            raise Conflict(("weights",), "is required, unless experts, fuzzy_matrix or weights_from is given")
        if len(given) > 1:
            raise Conflict((given[1],), f"cannot be given together with {given[0]}")

        # Without the downtime criterion, priorities for the other two are enough.
        two_suffice = len(self.criteria) == 2
        if self.weights is not None:
            if len(self.weights) not in (3, len(self.criteria)):
                wanted = "3 values (reliability, cost, downtime)"
                raise Conflict(("weights",), f"must have {wanted}, got {len(self.weights)}")
            if not any(self.weights):
                raise Conflict(("weights",), "must not all be 0")
            if two_suffice and not any(self.weights[:2]):
                raise Conflict(("weights",), "weigh only downtime, which needs both stoppages")
        pairs = "3 comparisons (reliability over cost, reliability over downtime, cost over downtime)"
        for index, grades in enumerate(self.experts or ()):
            if len(grades) != (1 if two_suffice and self.experts and len(self.experts[0]) == 1 else 3):
                raise Conflict(("experts", index), f"must have {pairs} from every expert, got {len(grades)}")
        if self.fuzzy_matrix is not None and len(self.fuzzy_matrix) not in (3, 1 if two_suffice else 3):
            raise Conflict(("fuzzy_matrix",), f"must have {pairs}, got {len(self.fuzzy_matrix)}")
        return self


class Outcome(Model):
    interval: float
    reliability: float = Field(description="The chance of reaching the interval without a failure.")
    cost_rate: float = Field(description="Cost per unit of time.")
    downtime_share: float | None = Field(description="Null when the stoppages are unknown.")


class Candidate(Outcome):
    p: float
    r: float
    q: float
    rank: int


class Gains(Model):
    """Of the best interval over today's, in percent; null over a baseline of 0."""

    reliability: float | None
    cost: float | None
    downtime: float | None


class Alternative(Model):
    cost_rate: float
    extra_cost_rate: float = Field(description="What the best interval costs more; below 0 if it is cheaper.")
    extra_cost_percent: float | None


class CheapestAge(Alternative):
    """The cheapest of all ages, whether a candidate or not."""

    age: float | None = Field(description="Null when running to failure is cheapest, or age 0 is.")
    saving: float = Field(description="As a share of the cost of running to failure.")
    age_range: Range | None = Field(description="The ages that cost within 5% of the cheapest.")
    reliability: float | None = Field(description="At that age; null if there is none.")
    downtime_share: float | None


class RunToFailure(Alternative):
    downtime_share: float | None
    mean_life: float | None


class Grid(Model):
    start: float
    stop: float
    step: float | None = Field(description="Null for a list.")
    count: int
    default: bool


class Ahp(Model):
    """Fuzzy numbers are low, middle, high. The weights are those before any criterion is dropped."""

    matrix: list[list[list[float]]]
    fuzzy_weights: list[list[float]]
    weights: list[float]
    largest_eigenvalue: float


class Density(Model):
    ages: list[float]
    density: list[float | None]


class Trial(Model):
    """The ranking under other priorities."""

    weights: list[float]
    best: float
    cost_rate: float = Field(description="At that best interval.")
    in_compromise_set: bool = Field(description="Whether it is in the study's own compromise set.")


class ExpertTrials(Model):
    name: str
    alone: Trial
    without: Trial | None = Field(description="By all the other experts; null if there is none.")


class VTrial(Trial):
    v: float


class DataTrials(Model):
    """By weights from the table of candidates; null where the table gives none."""

    entropy: Trial | None
    critic: Trial | None


class WeightMap(Model):
    steps: int = Field(description="The weights rise from 0 to 1 in this many steps.")
    best: list[list[float]] = Field(
        description="best[i][j] is the best interval for reliability i/steps, cost j/steps and downtime the "
        "rest. Without downtime, cost has the rest and each row holds one value."
    )
    share_in_compromise_set: float = Field(description="Of all the mixes on the map.")


class Sensitivity(Model):
    summary: str
    experts: list[ExpertTrials]
    by_v: list[VTrial]
    from_data: DataTrials
    map: WeightMap


class IntervalResult(Model):
    summary: str
    best: float
    compromise_set: list[float]
    acceptable_advantage: bool
    acceptable_stability: bool
    threshold: float | None = Field(description="VIKOR's DQ; null for one candidate.")
    criteria: list[Criterion]
    weights: list[float] = Field(description="One for each of the criteria; they sum to 1.")
    consistency_ratio: float | None = Field(description="Null unless the weights come from comparisons.")
    ahp: Ahp | None
    life: LifeInput
    chosen: Outcome = Field(description="The criteria at the best interval.")
    current: Outcome | None
    gains_percent: Gains | None
    cheapest: CheapestAge
    run_to_failure: RunToFailure
    cheapest_candidate: float
    least_downtime_candidate: float | None
    no_wear_out: bool
    dearer_than_run_to_failure: bool
    warnings: list[str]
    grid: Grid
    candidates: list[Candidate]
    density: Density
    sensitivity: Sensitivity | None = Field(None, description="Absent from runs of version 0.1.")


def _solve(given: IntervalInput, progress: Progress) -> dict[str, Any]:
    progress(0.1, "Ranking the candidate intervals")
    from apps.kinds.interval_study import study

    return study(given)


KIND = Kind("interval", "Interval study", IntervalInput, IntervalResult, _solve)
