"""The kind `fmea`: failure modes ranked by a team's ratings."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from apps.kinds.fields import WHOLE, Input, Model, NotNegative, Number, Positive, few_keys, in_slices
from apps.kinds.fmea_scales import CLASSIC, DEFAULT_SCALES, IMPORTANCE, Trapezoid, trapezoid
from apps.kinds.kind import Kind, Progress
from apps.kinds.problems import Conflict, Path, shown
from apps.methods.limits import LARGEST, SMALLEST

MOST_MODES = 5_000
MOST_MEMBERS = 50
MOST_FACTORS = 12
MOST_STEPS = 1_000
MOST_CUTS = 505_000
MOST_PROGRAMMES = 25_000


def _term_or_number(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("must be a term or a number")
    if not isinstance(value, str) and value != 0 and not SMALLEST <= value <= LARGEST:
        raise ValueError(f"must be a term, or a number from {SMALLEST:g} to {LARGEST:g}")
    return value


def _object(value: object) -> object:
    if not isinstance(value, dict):
        raise ValueError("must be an object")
    return few_keys(value)


def _fuzzy_number(numbers: list[float]) -> list[float]:
    try:
        return list(trapezoid(numbers))
    except ValueError as error:
        raise Conflict((), str(error)) from None


def _one_of(*choices: object) -> BeforeValidator:
    def check(value: object) -> object:
        if value not in choices:
            raise ValueError(f"must be {' or '.join(map(str, choices))}")
        return choices[choices.index(value)]

    return BeforeValidator(check)


_OBJECT = BeforeValidator(_object)
_Name = Annotated[str, Field(strict=True, max_length=2_000)]
_Answer = Annotated[Any, PlainValidator(_term_or_number), WithJsonSchema({"type": ["string", "number"]})]
_ByFactor = Annotated[dict[_Name, _Answer | None], _OBJECT]
_Scale = Annotated[
    dict[_Name, Annotated[list[NotNegative], Field(max_length=4), AfterValidator(_fuzzy_number)]], _OBJECT
]


class FmeaMember(Input):
    name: _Name
    weight: _Answer = Field(1, description="A number above 0, or a term of the importance scale.")
    importance: _ByFactor = Field({}, description="By factor. If no member gives any, all count alike.")


class FmeaMode(Input):
    name: _Name
    ratings: Annotated[dict[_Name, _ByFactor], _OBJECT] = Field({}, description="By member, then by factor.")
    agreed: _ByFactor = Field({}, description="By factor. Stands in for each member who gave no rating.")
    after: _ByFactor = Field({}, description="By factor, after the actions. One left out is unchanged.")


class FmeaInput(Input):
    """A rating is a term of its factor's scale, or a number from 1 to `rating_max`."""

    members: Annotated[list[FmeaMember], in_slices(most=MOST_MEMBERS, step=10)] = Field(
        min_length=1, max_length=MOST_MEMBERS
    )
    modes: Annotated[list[FmeaMode], in_slices(most=MOST_MODES, step=5)] = Field(
        min_length=1, max_length=MOST_MODES
    )
    scales: Annotated[dict[_Name, _Scale], _OBJECT] = Field(
        {}, description="By factor or `importance`, then by term. Each replaces the default or adds a factor."
    )
    factors: Annotated[list[_Name], Field(min_length=1, max_length=MOST_FACTORS)] | None = Field(
        None, description="Without it, those that the importances and ratings name."
    )
    rating_max: Annotated[Literal[5, 10], _one_of(5, 10)] = 10
    severe_from: Positive | None = Field(None, description="Without it, one below `rating_max`.")
    alpha_steps: Annotated[int, Field(strict=True, ge=1, le=MOST_STEPS), WHOLE] | None = Field(
        None, description="Equal steps from 0 to 1; 10 unless given."
    )
    alpha_levels: Annotated[list[Number], Field(min_length=2, max_length=MOST_STEPS + 1)] | None = None
    solver: Annotated[Literal["closed-form", "linprog"], _one_of("closed-form", "linprog")] = "closed-form"

    @cached_property
    def terms(self) -> dict[str, dict[str, Trapezoid]]:
        """By factor or `importance`, then by code."""
        defaults = DEFAULT_SCALES[self.rating_max]
        terms = {
            name: {code: term.number for code, term in scale.items()} for name, scale in defaults.items()
        }
        for name, scale in self.scales.items():
            terms[name] = {code: trapezoid(number) for code, number in scale.items()}
        return {name: {} for name in self.factors or ()} | terms

    @cached_property
    def factor_names(self) -> list[str]:
        if self.factors:
            return self.factors
        named = {name for member in self.members for name in member.importance}
        named |= {name for _, ratings in self._ratings() for name in ratings}
        return [name for name in self.terms if name in named and name != IMPORTANCE] or list(CLASSIC)

    @property
    def levels(self) -> list[float]:
        steps = self.alpha_steps or 10
        return self.alpha_levels or [step / steps for step in range(steps + 1)]

    def number(self, scale: str, answer: str | float) -> Trapezoid:
        return self.terms[scale][answer] if isinstance(answer, str) else (answer,) * 4

    def _ratings(self) -> Iterator[tuple[Path, Mapping[str, Any]]]:
        for index, mode in enumerate(self.modes):
            yield ("modes", index, "agreed"), mode.agreed
            yield ("modes", index, "after"), mode.after
            for member, ratings in mode.ratings.items():
                yield ("modes", index, "ratings", member), ratings

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_scales()
        self._check_levels()
        self._check_members()
        members = {member.name for member in self.members}
        for path, ratings in self._ratings():
            if path[2] == "ratings" and path[3] not in members:
                raise Conflict(path, "is not one of the members")
            for factor, rating in ratings.items():
                self._check_factor(path, factor)
                if isinstance(rating, str):
                    self._check_term((*path, factor), factor, rating)
                elif rating is not None and not 1 <= rating <= self.rating_max:
                    raise Conflict(
                        (*path, factor), f"must be from 1 to {self.rating_max}, got {shown(rating)}"
                    )
        return self

    def _check_scales(self) -> None:
        for name, scale in self.scales.items():
            for code, number in scale.items():
                if name != IMPORTANCE and number[0] == 0:
                    raise Conflict(("scales", name, code), "must lie above 0, got 0")
        names = self.factor_names
        if IMPORTANCE in names or len(set(names)) < len(names):
            raise Conflict(("factors",), f"must name each factor once, and none {IMPORTANCE}")
        if len(names) > MOST_FACTORS:
            raise Conflict(("scales",), f"must give at most {MOST_FACTORS} factors, got {len(names)}")

    def _check_levels(self) -> None:
        levels, key = self.levels, "alpha_levels" if self.alpha_levels else "alpha_steps"
        if self.alpha_levels and self.alpha_steps:
            raise Conflict((key,), "cannot be given together with alpha_steps")
        if (levels[0], levels[-1]) != (0, 1) or levels != sorted(set(levels)):
            raise Conflict((key,), "must rise strictly from 0 to 1")
        cuts = len(levels) * len(self.modes)
        if cuts > MOST_CUTS:
            raise Conflict((key,), f"must give at most {MOST_CUTS:,} cuts over all modes, got {cuts:,}")
        if self.solver == "linprog" and 2 * cuts > MOST_PROGRAMMES:
            limit = f"linprog solves at most {MOST_PROGRAMMES:,} programmes, and this needs {2 * cuts:,}"
            raise Conflict(("solver",), f"must be closed-form: {limit}")

    def _check_members(self) -> None:
        weighed = any(member.importance for member in self.members)
        seen, highest = set(), 0.0
        for index, member in enumerate(self.members):
            if member.name in seen:
                raise Conflict(("members", index, "name"), f"is given twice: {shown(member.name)}")
            seen.add(member.name)
            self._check_term(("members", index, "weight"), IMPORTANCE, member.weight)
            if not any(self.number(IMPORTANCE, member.weight)):
                raise Conflict(("members", index, "weight"), f"must be above 0, got {shown(member.weight)}")
            path = ("members", index, "importance")
            for factor in member.importance:
                self._check_factor(path, factor)
            for factor in self.factor_names if weighed else ():
                if (answer := member.importance.get(factor)) is None:
                    raise Conflict((*path, factor), "is required")
                self._check_term((*path, factor), IMPORTANCE, answer)
                highest = max(highest, *self.number(IMPORTANCE, answer))
        if weighed and not highest:
            raise Conflict(("members", 0, "importance"), "cannot be 0 for every member and factor")

    def _check_factor(self, path: Path, factor: str) -> None:
        if factor not in self.factor_names:
            known = ", ".join(map(shown, self.factor_names))
            raise Conflict((*path, factor), f"is not one of the factors ({known}); a new one needs a scale")

    def _check_term(self, path: Path, scale: str, answer: str | float) -> None:
        if isinstance(answer, str) and answer not in self.terms[scale]:
            known = ", ".join(map(shown, list(self.terms[scale])[:20])) or "it has none"
            raise Conflict(path, f"must be a number or a term of its scale ({known}), got {shown(answer)}")


class FmeaRisk(Model):
    centroid: float | None = Field(description="Of the fuzzy risk, on the ratings' scale. Null if unrated.")
    rpn: float | None = Field(description="Occurrence times severity times detection, from `values`.")
    action_priority: str | None = Field(description="H, M or L, where the ratings are on 1 to 10.")
    values: dict[str, float] = Field(description="By factor: the middle of the merged rating's top.")


class FmeaCell(Model):
    member: str
    factor: str


class FmeaRankedMode(FmeaRisk):
    name: str
    rank: int | None = Field(description="1 is the greatest risk. Null if unrated.")
    rpn_rank: int | None
    severe: bool = Field(description="Whether any one severity rating reaches `severe_from`.")
    ratings: dict[str, list[float]] = Field(description="By factor: the merged trapezoid.")
    spread: dict[str, float] = Field(description="By factor: the members' highest rating less their lowest.")
    cuts: list[list[float]] = Field(description="The lower and upper end at each of `alpha_levels`.")
    missing: list[FmeaCell] = Field(description="The ratings that an unrated mode lacks.")
    after: FmeaRisk | None


class FmeaResult(Model):
    modes: list[FmeaRankedMode] = Field(description="In the input's order.")
    order: list[int] = Field(description="Indexes of the rated modes, the greatest risk first.")
    unrated: list[int]
    member_shares: dict[str, float]
    factor_weights: dict[str, list[float]]
    alpha_levels: list[float]
    solver: str
    warnings: list[str]


def _solve(team: FmeaInput, progress: Progress) -> dict[str, Any]:
    from apps.kinds.fmea_ranking import rank_modes  # It imports this module.

    return rank_modes(team, progress)


KIND = Kind("fmea", "FMEA ranking", FmeaInput, FmeaResult, _solve)
