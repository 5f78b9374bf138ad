"""The result of the kind `schedule`. Periods count from 1."""

from typing import Annotated, Literal

from pydantic import Field, WithJsonSchema

from apps.kinds.fields import Model


class Peak(Model):
    """Null for a component that does not wear out, or has no pm_time."""

    id: int | str
    interval: float | None
    availability: float | None


class StageOne(Model):
    """What the components' availabilities advise, whatever was typed in."""

    components: list[Peak]
    interval: float | None
    periods: int | None
    uncovered_time: float | None


class Period(Model):
    period: int
    reliability: float
    resource: float
    shutdown: bool
    action_cost: float
    failure_cost: float
    shutdown_cost: float
    below_floor: bool
    over_limit: bool


class Costs(Model):
    actions: float
    failure: float
    shutdown: float


class Periodic(Model):
    """The best feasible schedule found in which each component keeps a fixed cycle."""

    schedule: list[list[int]]
    total_cost: float
    saving: float = Field(description="What the result costs less.")


class OtherFloor(Model):
    reliability_floor: float
    # Not an enumeration in the schema, where its name would clash with that of the result's own status.
    status: Annotated[
        Literal["optimal", "best-found", "infeasible", "none-found"],
        WithJsonSchema({"type": "string", "description": "optimal, best-found, infeasible or none-found."}),
    ]
    total_cost: float | None
    schedule: list[list[int]] | None


class WorkableLimit(Model):
    """A higher limit, with a schedule that is feasible under it."""

    resource_limit: float | None = Field(description="The input's own, if the plain GA missed this schedule.")
    schedule: list[list[int]]
    total_cost: float


class CurvePoint(Model):
    steps: int
    cost: float


class ScheduleResult(Model):
    status: Literal["optimal", "best-found", "infeasible", "none-found", "evaluated"]
    summary: str
    feasible: bool = False
    schedule: list[list[int]] | None = Field(None, description="If none is feasible, the nearest, or null.")
    total_cost: float | None = None
    costs: Costs | None = None
    by_period: list[Period] = []
    failing_periods: list[int] = []
    interval: float
    periods: int
    uncovered_time: float = Field(description="Below 0 if the periods run past the horizon.")
    stage_one: StageOne
    ceiling: float = Field(description="No schedule is more reliable than this in any period.")
    weakest_subsystem: int | str
    longest_interval: float | None = Field(description="That reaches the floor, if this one does not.")
    lower_bound: float | None = Field(None, description="No feasible schedule costs less.")
    periodic: Periodic | None = None
    other_floors: list[OtherFloor] = []
    workable_limit: WorkableLimit | None = None
    seed: int
    steps: int = 0
    stopped: bool = Field(False, description="The search was stopped early, so its seed will not repeat it.")
    curve: list[CurvePoint] = Field([], description="The cost of the best feasible schedule so far.")
    warnings: list[str]
