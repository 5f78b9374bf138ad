"""The kind `schedule`: service, repair and replacement per period, for a system with redundancy."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from apps.kinds.fields import WHOLE, Input, NotNegative, Positive, Unit, in_slices
from apps.kinds.kind import Kind, Progress
from apps.kinds.problems import Conflict, shown
from apps.kinds.schedule_result import ScheduleResult
from apps.methods.figures import figure
from apps.methods.limits import LARGEST_SHAPE, SMALLEST_SHAPE
from apps.methods.schedule import Component, System, best_availability
from apps.methods.schedule.periods import Peak, whole_periods

MOST_COMPONENTS = 1_000
MOST_PERIODS = 366
MOST_CELLS = 30_000
MOST_FLOORS = 8
NAME_LENGTH = 200


def is_name(text: str) -> bool:
    """One line. Joiners, which Persian words and emoji need, are not "printable" but are let through."""
    visible = text.translate({0x200C: None, 0x200D: None, 0xA0: " "})
    return len(text) <= NAME_LENGTH and visible.isprintable() and bool(visible.strip())


def _name(value: object) -> int | str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**15:
        return value
    if isinstance(value, str) and is_name(value):
        return value
    raise ValueError(f"must be a whole number, or one line of 1 to {NAME_LENGTH} characters")


def _search(value: object) -> object:
    if value not in ("default", "plain-ga"):
        raise ValueError("must be default or plain-ga")
    return value


def _digits(row: object) -> object:
    """A table's row may be written as "0131"."""
    return list(map(int, row)) if isinstance(row, str) and row.isascii() and row.isdecimal() else row


def _replacement_renews(factors: list[float]) -> list[float]:
    if factors[2] != 1:
        raise Conflict((2,), f"must be 1, as a replacement makes a component new, got {shown(factors[2])}")
    return factors


Search = Literal["default", "plain-ga"]
_Name = Annotated[Any, PlainValidator(_name, json_schema_input_type=int | str)]
_Share = Annotated[float, Field(strict=True, ge=0, le=1)]
_Factor = Annotated[float, Field(strict=True, gt=0, le=1), AfterValidator(lambda value: max(value, 1e-30))]
_Action = Annotated[int, Field(strict=True, ge=0, le=3), WHOLE]
_Period = Annotated[int, Field(strict=True, ge=1, le=MOST_PERIODS), WHOLE]
_Row = Annotated[list[_Action], Field(max_length=MOST_PERIODS), BeforeValidator(_digits)]
_Table = Annotated[list[_Row], Field(max_length=MOST_COMPONENTS), in_slices(most=MOST_COMPONENTS, step=20)]
_THREE = Field(min_length=3, max_length=3, description="For service, repair and replacement.")


class ComponentInput(Input):
    id: _Name
    subsystem: _Name = Field(description="Components of one subsystem are in parallel.")
    scale: Positive
    shape: Annotated[float, Field(strict=True, ge=SMALLEST_SHAPE, le=LARGEST_SHAPE)]
    pm_time: Positive | None = Field(None, description="Mean duration of preventive work, for stage 1.")
    cost: Annotated[list[NotNegative], _THREE]
    resource: Annotated[list[NotNegative], _THREE]
    r0: _Factor = Field(1.0, description="Reliability when new.")
    age: NotNegative = Field(0.0, description="At the start of the first period.")


class Lock(Input):
    component: _Name = Field(description="Its id.")
    period: _Period = Field(description="From 1.")
    action: _Action


class Settings(Input):
    """All that describes a system beside its components. All times share one unit."""

    horizon: Positive
    cm_time_factor: Positive = Field(description="Corrective work takes this many times pm_time.")
    interval: Positive | None = Field(None, description="The length of a period; by default from stage 1.")
    periods: _Period | None = Field(None, description="By default as many as fit into the horizon.")
    reliability_floor: _Share
    resource_limit: NotNegative | None = Field(None, description="Per period; null for no limit.")
    failure_cost: NotNegative = Field(description="Charged in each period on 1 - reliability.")
    shutdown_cost: NotNegative
    m1: Annotated[list[_Factor], _THREE, AfterValidator(_replacement_renews)] = [0.8, 0.9, 1.0]
    m2: Annotated[list[_Share], _THREE, AfterValidator(_replacement_renews)] = [0.0, 0.5, 1.0]


class ScheduleInput(Settings):
    """Actions are 0 none, 1 service, 2 repair and 3 replace. A table has one row per component."""

    components: Annotated[
        list[ComponentInput],
        Field(min_length=1, max_length=MOST_COMPONENTS),
        in_slices(most=MOST_COMPONENTS, step=100),
    ]
    unit: Unit | None = Field(None, description="The times' unit, for the sentences.")
    schedule: _Table | None = Field(None, description="Evaluate this table, and do not search.")
    search: Annotated[Search, PlainValidator(_search, json_schema_input_type=Search)] = "default"
    seed: Annotated[int, Field(strict=True, ge=0, le=10**15), WHOLE] = 0
    effort: Annotated[float, Field(strict=True, ge=0.01, le=20)] = Field(
        1.0, description="Times the default number of steps."
    )
    locks: Annotated[list[Lock], Field(max_length=MOST_CELLS), in_slices(most=MOST_CELLS, step=100)] = Field(
        [], description="Cells to keep."
    )
    start: _Table | None = Field(None, description="A table that the default search must match or beat.")
    other_floors: Annotated[list[_Share], Field(max_length=MOST_FLOORS)] | None = Field(
        None, description="Floors to price as well; by default two lower and two higher ones."
    )

    @cached_property
    def peaks(self) -> list[Peak | None]:
        return [
            peak_of(each.scale, each.shape, each.pm_time, self.cm_time_factor) for each in self.components
        ]

    @property
    def advised_interval(self) -> float | None:
        return min((peak.interval for peak in self.peaks if peak), default=None)

    @cached_property
    def system(self) -> System:
        interval, periods = self._calendar()
        rows = {str(each.id): row for row, each in enumerate(self.components)}
        limit = self.resource_limit
        return System(
            components=[
                Component(
                    subsystem=str(each.subsystem),
                    scale=each.scale,
                    shape=each.shape,
                    costs=each.cost,
                    resources=each.resource,
                    new_reliability=each.r0,
                    age=each.age,
                )
                for each in self.components
            ],
            interval=interval,
            periods=periods,
            reliability_floor=self.reliability_floor,
            resource_limit=2 * sum(max(each.resource) for each in self.components)
            if limit is None
            else limit,
            failure_cost=self.failure_cost,
            shutdown_cost=self.shutdown_cost,
            wear_factors=self.m1,
            recovery_factors=self.m2,
            locks={(rows[str(lock.component)], lock.period - 1): lock.action for lock in self.locks},
        )

    def _calendar(self) -> tuple[float, int]:
        interval = self.interval or self.advised_interval
        if interval is None:
            reason = "no component has both a shape above 1 and a duration of preventive work"
            raise Conflict(("interval",), f"is required, as {reason}")
        if self.interval is None and not whole_periods(self.horizon, interval):
            reason = f"the period of best availability ({figure(interval, 4)}) is longer than the horizon"
            raise Conflict(("interval",), f"is required, as {reason}")
        periods = self.periods or whole_periods(self.horizon, interval)
        if periods < 1:
            horizon = shown(self.horizon)
            raise Conflict(("interval",), f"must be at most the horizon ({horizon}), got {shown(interval)}")
        most = min(MOST_PERIODS, MOST_CELLS // len(self.components))
        if periods > most and self.periods:
            limit = f"{most} for {len(self.components):,} components ({MOST_CELLS:,} cells)"
            raise Conflict(("periods",), f"must be at most {limit}, got {periods}")
        if periods > most:
            count = f"{figure(periods, 6)} periods of {figure(interval, 4)}"
            raise Conflict(
                ("interval",), f"must be long enough to give at most {most} periods; there are {count}"
            )
        return interval, periods

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        rows: dict[str, int] = {}
        for row, each in enumerate(self.components):
            if rows.setdefault(str(each.id), row) != row:
                raise Conflict(("components", row, "id"), f"must be unique, got {shown(each.id)} again")
        _, periods = self._calendar()
        for name in ("schedule", "start"):
            if (table := getattr(self, name)) is None:
                continue
            if len(table) != len(rows):
                raise Conflict((name,), f"must have one row per component ({len(rows)}), got {len(table)}")
            for row, actions in enumerate(table):
                if len(actions) != periods:
                    raise Conflict(
                        (name, row), f"must have one action per period ({periods}), got {len(actions)}"
                    )
        self._check_locks(rows, periods)
        return self

    def _check_locks(self, rows: dict[str, int], periods: int) -> None:
        cells = set()
        for index, lock in enumerate(self.locks):
            if (row := rows.get(str(lock.component))) is None:
                raise Conflict(
                    ("locks", index, "component"), f"must be a component's id, got {shown(lock.component)}"
                )
            if lock.period > periods:
                raise Conflict(("locks", index, "period"), f"must be at most {periods}, got {lock.period}")
            if (row, lock.period) in cells:
                raise Conflict(("locks", index), "names a cell that is locked already")
            if self.schedule and self.schedule[row][lock.period - 1] != lock.action:
                raise Conflict(("locks", index, "action"), f"must be that of the schedule, got {lock.action}")
            cells.add((row, lock.period))


def peak_of(scale: float, shape: float, pm_time: float | None, cm_time_factor: float) -> Peak | None:
    if pm_time is None:
        return None
    return best_availability(scale=scale, shape=shape, pm_time=pm_time, cm_time_factor=cm_time_factor)


def _solve(given: ScheduleInput, progress: Progress) -> dict[str, Any]:
    progress(0.01, "Preparing the search")
    from apps.kinds.schedule_study import study

    return study(given, progress)


KIND = Kind("schedule", "PM schedule", ScheduleInput, ScheduleResult, _solve, stoppable=True)
