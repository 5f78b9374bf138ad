"""The kind `overhaul`: which machine is overhauled when, under limited spares and crews."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, WithJsonSchema, model_validator

from apps.kinds.fields import WHOLE, Flag, Input, Number
from apps.kinds.kind import Kind, Progress
from apps.kinds.overhaul_result import OverhaulResult
from apps.kinds.problems import Conflict
from apps.methods import InputError

if TYPE_CHECKING:
    from apps.methods.overhaul import Fleet, Preferences

MOST_TRADE_OFFS = 50
MOST_SWEEP_POINTS = 12
_MOST_NAMES = 1_000


def _list_of(schema: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": schema}


def _or_table(cell: dict[str, Any], *depths: int) -> WithJsonSchema:
    shapes = [cell, _list_of(cell), _list_of(_list_of(cell))]
    return WithJsonSchema({"anyOf": [shapes[depth] for depth in (0, *depths)]})


# The method checks the tables, whose shapes depend on each other. These only describe them.
_NUMBER = {"type": "number", "minimum": 0}
_WHOLE = {"type": "integer", "minimum": 0}
_YES_NO = {"enum": [0, 1, False, True]}
_FUZZY = {"anyOf": [_NUMBER, _list_of(_NUMBER) | {"minItems": 3, "maxItems": 3}]}
_FuzzyTable = Annotated[Any, _or_table(_FUZZY, 2)]
_Table = Annotated[Any, _or_table(_NUMBER, 2)]
_Counts = Annotated[Any, _or_table(_WHOLE, 1)]
_Pairs = Annotated[Any, WithJsonSchema(_list_of(_list_of(_WHOLE) | {"minItems": 2, "maxItems": 2}))]


def _some_weight(weights: list[float]) -> list[float]:
    if not any(weights):
        raise Conflict((), "must not all be 0")
    if any(0 < weight < 1e-6 * max(weights) for weight in weights):
        raise Conflict((), "must each be 0 or at least a millionth of the largest")
    return weights


def _one_line(name: str) -> str:
    if not name.strip() or any(letter < " " or "\x7f" <= letter <= "\x9f" for letter in name):
        raise ValueError("must be a name on one line")
    return name


_Crews = Annotated[int, Field(strict=True, ge=-1000, le=1000), WHOLE]
_Share = Annotated[Number, Field(ge=0, le=1)]
_Three = Field(min_length=3, max_length=3)
_Weights = Annotated[list[Annotated[Number, Field(ge=0, le=1e15)]], _Three, AfterValidator(_some_weight)]
_Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_one_line)]
_Names = Annotated[list[_Name], Field(max_length=_MOST_NAMES)]
_Points = Field(max_length=MOST_SWEEP_POINTS)


class Sweeps(Input):
    """Each value is solved as a case of its own."""

    extra_crews: Annotated[list[_Crews], _Points] = Field([], description="Added to every period's crews.")
    demand: Annotated[list[Annotated[Number, Field(ge=0, le=100)]], _Points] = Field(
        [], description="Factors on every period's demand."
    )
    weights: Annotated[list[_Weights], _Points] = []


class Overruns(Input):
    """A delay lasts from 1 period to the longest, each as likely."""

    overrun_chance: _Share = Field(0.2, description="That an overhaul takes longer.")
    longest_overrun: Annotated[int, Field(strict=True, ge=1, le=1000), WHOLE] = 1
    late_kit_chance: _Share = Field(0.1, description="That an ordered kit comes late.")
    longest_kit_delay: Annotated[int, Field(strict=True, ge=1, le=1000), WHOLE] = 1
    trials: Annotated[int, Field(strict=True, ge=100, le=10_000), WHOLE] = 2000
    seed: Annotated[int, Field(strict=True, ge=0, le=2**32), WHOLE] = 0


class FleetInput(Input):
    """Tables are [machine][period]. One number, or one [low, likely, high], may stand for a whole table."""

    capacity: Annotated[Any, WithJsonSchema(_list_of(_NUMBER))] = Field(description="Per machine and period.")
    demand: Annotated[Any, WithJsonSchema(_list_of(_FUZZY))] = Field(description="One for each period.")
    price: Annotated[Any, WithJsonSchema(_FUZZY)]
    crews: _Counts = Field(description="The most overhauls at once, per period.")
    efficiency_before: _FuzzyTable
    efficiency_after: _FuzzyTable
    reliability_before: _Table
    reliability_after: _Table
    repair_cost: _FuzzyTable
    repair_time: _Table
    holding_cost: _Table
    spare_orderable: Annotated[Any, _or_table(_YES_NO, 2)] = 1
    lead_time: _Counts = 0
    in_stock: Annotated[Any, _or_table(_YES_NO, 1)] = 0
    purchase_cost: Annotated[Any, _or_table(_NUMBER, 1, 2)] = 0
    duration: _Counts = 1
    deadline: _Counts = Field(0, description="Per machine: the overhaul must end by this period. 0 is none.")
    blackout_periods: Annotated[Any, WithJsonSchema(_list_of(_WHOLE))] = []
    machine_blackouts: _Pairs = Field([], description="[machine, period] pairs, from 1.")
    pins: _Pairs = Field([], description="[machine, start] pairs that the plan must keep. Start 0 is none.")
    shortage: Literal["forbid", "lost", "backlog"] = "forbid"
    shortage_penalty: Annotated[Any, _or_table(_NUMBER, 1)] = 0
    sell_surplus: Flag = True
    defuzzification: Literal["expected_value", "centroid", "graded_mean", "most_likely"] = "expected_value"
    demand_confidence: _Share = 0.5

    def fleet(self) -> "Fleet":
        from apps.methods.overhaul import fleet_of

        return fleet_of(**{name: getattr(self, name) for name in FleetInput.model_fields})


class OverhaulInput(FleetInput):
    """Tables are [machine][period]. One number, or one [low, likely, high], may stand for a whole table."""

    method: Literal["max-min", "goal-attainment"] = "max-min"
    weights: _Weights = Field([1, 1, 1], description="Profit, repair time, reliability. Larger is favoured.")
    ranges: Literal["payoff", "extremes"] = "payoff"
    goals: Annotated[list[Annotated[Number, Field(ge=-1e30, le=1e30)] | None], _Three] | None = Field(
        None, description="For goal attainment; null stands for the best value."
    )
    normalise: Flag = True
    favour_beyond_goals: Flag = Field(False, description="Keep favouring large weights once g is below 0.")
    gap: Annotated[Number, Field(ge=0, le=0.5)] = 0
    time_limit: Annotated[Number, Field(gt=0, le=86_400)] = Field(30, description="Seconds for each stage.")
    total_time_limit: Annotated[Number, Field(gt=0, le=1e7)] = Field(3000, description="For all stages.")
    tie_stages: Flag = True
    plan: Annotated[Any, WithJsonSchema({"anyOf": [_list_of(_WHOLE), {"type": "null"}]})] = Field(
        None, description="Evaluate this plan, and solve nothing."
    )
    trade_offs: Annotated[int, Field(strict=True, ge=0, le=MOST_TRADE_OFFS), WHOLE] = Field(
        0, description="Plans to look for."
    )
    sweeps: Sweeps | None = None
    overruns: Overruns | None = None
    machine_names: _Names | None = Field(None, description="For the sentences.")
    period_names: _Names | None = None

    def preferences(self) -> "Preferences":
        from apps.methods.overhaul import Preferences

        names = ("method", "weights", "ranges", "goals", "normalise", "favour_beyond_goals")
        return Preferences(**{name: getattr(self, name) for name in names})

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        try:
            fleet = self.fleet()
            if self.plan is not None:
                fleet.read_plan(self.plan)
        except InputError as error:
            raise Conflict((error.field, *getattr(error, "place", ())), error.message) from None
        for field, count in (("machine_names", fleet.machines), ("period_names", fleet.periods)):
            if (names := getattr(self, field)) is not None and len(names) != count:
                raise Conflict((field,), f"must have {count:,} names, got {len(names):,}")
        if self.ranges == "extremes" and self.shortage != "forbid":
            raise Conflict(("ranges",), "can be extremes only when shortage is forbidden")
        for field in ("trade_offs", "sweeps"):
            if self.plan is not None and getattr(self, field):
                raise Conflict((field,), "cannot be given together with plan, which solves nothing")
        return self


def _solve(given: OverhaulInput, progress: Progress) -> dict[str, Any]:
    from apps.kinds.overhaul_study import study

    return study(given, progress)


KIND = Kind("overhaul", "Overhaul plan", OverhaulInput, OverhaulResult, _solve)
