"""A series-parallel system over equal periods, and the plain evaluation of a schedule for it.

After Sajedinejad and Lotfi (2018). The search shares no code with `evaluate`, which checks its answers.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from apps.methods.errors import InputError, require_not_negative, require_positive

NONE, SERVICE, REPAIR, REPLACE = range(4)
SLACK = 1e-9  # By which a period may miss the floor or pass the limit.

Schedule = Sequence[Sequence[int]]  # One row per component, one action per period.


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part with a Weibull life. Lists of three are for service, repair and replacement."""

    subsystem: str  # Components of one subsystem are in parallel.
    scale: float
    shape: float
    costs: Sequence[float]
    resources: Sequence[float]
    new_reliability: float = 1.0  # The paper's r0.
    age: float = 0.0  # It starts as if it had run this long with no action.

    def __post_init__(self) -> None:
        require_positive("scale", self.scale)
        require_positive("shape", self.shape)
        require_not_negative("age", self.age)
        for name in ("costs", "resources"):
            if len(values := getattr(self, name)) != 3:
                raise InputError(name, f"must have 3 values, got {len(values)}")
            for value in values:
                require_not_negative(name, value)
        if not 0 < self.new_reliability <= 1:
            raise InputError("new_reliability", f"must be above 0 and at most 1, got {self.new_reliability}")


@dataclass(frozen=True, kw_only=True)
class System:
    """Subsystems in series, with what a schedule for them must meet. All times share one unit."""

    components: Sequence[Component]
    interval: float  # The length of a period.
    periods: int
    reliability_floor: float
    resource_limit: float  # Per period.
    failure_cost: float  # Charged in each period on 1 - reliability.
    shutdown_cost: float
    wear_factors: Sequence[float] = (0.8, 0.9, 1.0)  # m1: the scale's factor after each action.
    recovery_factors: Sequence[float] = (0.0, 0.5, 1.0)  # m2: the share of lost reliability won back.
    locks: Mapping[tuple[int, int], int] = field(default_factory=dict)  # Actions by row and period, from 0.

    def __post_init__(self) -> None:
        if not self.components:
            raise InputError("components", "needs at least one component")
        require_positive("interval", self.interval)
        require_positive("periods", self.periods)
        for name in ("resource_limit", "failure_cost", "shutdown_cost"):
            require_not_negative(name, getattr(self, name))
        if not 0 <= self.reliability_floor <= 1:
            raise InputError("reliability_floor", f"must be from 0 to 1, got {self.reliability_floor}")
        for name in ("wear_factors", "recovery_factors"):
            factors = getattr(self, name)
            if len(factors) != 3 or factors[2] != 1 or not all(0 <= factor <= 1 for factor in factors):
                raise InputError(name, f"must be 3 values from 0 to 1, the last being 1, got {factors}")
        require_positive("wear_factors", min(self.wear_factors))
        for (row, period), action in self.locks.items():
            if not (0 <= row < len(self.components) and 0 <= period < self.periods and action in range(4)):
                raise InputError("locks", f"has no place for action {action} in row {row}, period {period}")

    @property
    def subsystems(self) -> dict[str, list[int]]:
        """The rows of each subsystem, in the order of first mention."""
        rows: dict[str, list[int]] = {}
        for row, component in enumerate(self.components):
            rows.setdefault(component.subsystem, []).append(row)
        return rows

    def require_fit(self, name: str, schedule: Schedule) -> None:
        if len(schedule) != len(self.components) or any(len(row) != self.periods for row in schedule):
            raise InputError(name, f"must have {len(self.components)} rows of {self.periods} actions")
        if any(action not in range(4) for row in schedule for action in row):
            raise InputError(name, "must hold only the actions 0, 1, 2 and 3")


@dataclass(frozen=True)
class Period:
    reliability: float  # Of the system, at the period's end.
    resource: float
    shutdown: bool
    action_cost: float
    failure_cost: float
    shutdown_cost: float
    below_floor: bool
    over_limit: bool


@dataclass(frozen=True)
class Evaluation:
    periods: list[Period]
    component_reliability: list[list[float]]

    @property
    def total_cost(self) -> float:
        return math.fsum(each.action_cost + each.failure_cost + each.shutdown_cost for each in self.periods)

    @property
    def feasible(self) -> bool:
        return not any(each.below_floor or each.over_limit for each in self.periods)


def survival(age: float, scale: float, shape: float) -> float:
    try:
        return math.exp(-((age / scale) ** shape))
    except OverflowError:
        return 0.0


def evaluate(system: System, schedule: Schedule) -> Evaluation:
    """Actions happen at the start of a period and take no time; reliability is read at its end."""
    system.require_fit("schedule", schedule)
    rows = list(zip(system.components, schedule, strict=True))
    reliabilities = [_follow(system, component, actions) for component, actions in rows]
    subsystems = system.subsystems.values()
    periods = []
    for period in range(system.periods):
        reliability = math.prod(
            1 - math.prod(1 - reliabilities[row][period] for row in members) for members in subsystems
        )
        work = [(component, actions[period] - 1) for component, actions in rows if actions[period] != NONE]
        resource = math.fsum(component.resources[action] for component, action in work)
        shutdown = any(all(schedule[row][period] >= REPAIR for row in members) for members in subsystems)
        periods.append(
            Period(
                reliability=reliability,
                resource=resource,
                shutdown=shutdown,
                action_cost=math.fsum(component.costs[action] for component, action in work),
                failure_cost=system.failure_cost * (1 - reliability),
                shutdown_cost=system.shutdown_cost if shutdown else 0.0,
                below_floor=reliability < system.reliability_floor - SLACK,
                over_limit=resource > system.resource_limit + SLACK,
            )
        )
    return Evaluation(periods, reliabilities)


def _follow(system: System, component: Component, actions: Sequence[int]) -> list[float]:
    base = new = component.new_reliability
    age, scale = component.age, component.scale
    reliability = base * survival(age, scale, component.shape)
    found = []
    for action in actions:
        # The paper restarts the wear clock in every period, which would make doing nothing a free service.
        if action != NONE:
            base = reliability + system.recovery_factors[action - 1] * (new - reliability)
            age, scale = 0.0, system.wear_factors[action - 1] * component.scale
        age += system.interval
        reliability = base * survival(age, scale, component.shape)
        found.append(reliability)
    return found
