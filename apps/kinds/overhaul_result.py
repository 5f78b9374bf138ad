"""The result of the kind `overhaul`. Machines and periods count from 1."""

from typing import Any, Literal

from pydantic import Field, create_model

from apps.kinds.fields import Model

Status = Literal["optimal", "best-found", "infeasible", "none-found", "evaluated"]
Violation = tuple[Literal["spare", "horizon", "blackout", "deadline", "pin", "crews", "demand"], int]
Relaxed = Literal["demand", "crews", "deadline", "pin"]


class Objectives(Model):
    profit: float
    repair_time: float
    reliability: float


class Point(Model):
    plan: list[int]
    objectives: Objectives


class Figures(Point):
    """Triangles are low, likely, high. From `supply` on, the lists are by period."""

    violations: list[Violation]
    mean_reliability: float = Field(description="The reliability score per machine and period.")
    fuzzy_profit: list[float]
    revenue: float
    repair_cost: float
    purchase_cost: float
    holding_cost: float
    shortage_cost: float
    orders: list[int] = Field(description="Per machine, the period of its kit's order; 0 for none.")
    supply: list[float]
    fuzzy_output: list[list[float]]
    need: list[float]
    short: list[float]
    crews_used: list[int]


class Purchase(Model):
    machine: int
    order: int = Field(description="The cheapest period to order in.")
    last_order: int = Field(description="The last period in which an order is still in time.")
    arrival: int
    start: int
    purchase_cost: float
    holding_cost: float


class Payoff(Model):
    rows: list[Point] = Field(description="The best plan for profit, repair time and reliability.")
    best: Objectives
    worst: Objectives


class Stage(Model):
    name: str
    closed: bool
    gap: float | None = Field(description="Relative, as proven; null if nothing was.")


class Stuck(Model):
    machine: int
    cause: Literal["spare", "blackout", "duration", "horizon", "deadline"]


class Remedy(Model):
    rule: Relaxed
    amount: float = Field(description="Units short, extra crew-periods, or deadlines or pins dropped.")
    places: list[tuple[int, float]] = Field(description="Each period or machine, and its part of the amount.")
    smallest: bool = Field(description="False if time ran out before that was proven.")
    plan: list[int]


class Explanation(Model):
    no_allowed_start: list[Stuck]
    remedies: list[Remedy] = Field(description="Each is enough alone.")
    undecided: list[str] = Field(description="Rules for which time ran out before an answer.")
    sentences: list[str]


class SweepPoint(Model):
    value: float | list[float]
    status: str = Field(description="As the result's own.")
    plan: list[int] | None
    objectives: Objectives | None


class SweepResults(Model):
    extra_crews: list[SweepPoint]
    demand: list[SweepPoint]
    weights: list[SweepPoint]


class Longer(Model):
    objectives: Objectives
    violations: list[Violation]


class Risk(Model):
    miss_chance: list[float] = Field(description="Of a shortage, in each period.")
    mean_short: list[float]
    any_miss_chance: float
    late_chance: float = Field(description="That some deadline is missed.")
    trials: int
    one_period_longer: Longer = Field(description="The plan if every overhaul took one more period.")


class _Result(Model):
    status: Status
    summary: str
    warnings: list[str]
    plan: list[int] | None = Field(None, description="Each machine's start period; 0 for no overhaul.")
    objectives: Objectives | None = None
    violations: list[Violation] = Field([], description="Each a rule, and its machine or period.")
    satisfaction: Objectives | None = None
    g: float | None = Field(None, description="Of goal attainment; below 0 if every goal is beaten.")
    gap: float | None = Field(None, description="The largest of the stages' gaps; null if one is unknown.")
    stages: list[Stage] = []
    payoff: Payoff | None = None
    figures: Figures | None = None
    no_overhauls: Figures
    purchases: list[Purchase] = []
    explanation: Explanation | None = None
    trade_offs: list[Point] = []
    sweeps: SweepResults | None = None
    overruns: Risk | None = None


_KEYWORDS: dict[str, Any] = {"lambda": (float | None, Field(None, description="Of max-min."))}
OverhaulResult = create_model("OverhaulResult", __base__=_Result, **_KEYWORDS)
