"""The kind `weights`: what criteria weigh, from experts' comparisons of them in pairs."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from apps.kinds.fields import WHOLE, Input, Model, Name, Positive
from apps.kinds.kind import Kind, Progress
from apps.kinds.problems import Conflict, shown
from apps.methods.figures import counted, figure_beside, percent

MOST_CRITERIA = 15
MOST_EXPERTS = 1_000
_TIE = 1e-9


def _grade(value: int) -> int:
    if not 1 <= abs(value) <= 9:
        raise ValueError("must be from 1 to 9, or from -1 to -9 for the opposite preference")
    return value


Grade = Annotated[int, Field(strict=True), WHOLE, AfterValidator(_grade)]
ExpertWeights = Annotated[
    list[Positive] | None,
    Field(max_length=MOST_EXPERTS, description="How much each expert counts. Without it, all equally."),
]
ExpertNames = Annotated[list[Name] | None, Field(max_length=MOST_EXPERTS, description="One per expert.")]


def pair_count(criteria: int) -> int:
    return criteria * (criteria - 1) // 2


def check_expert_lists(given: Any) -> None:
    """For an input with `experts`, `expert_weights` and `expert_names`."""
    for key in ("expert_weights", "expert_names"):
        values = getattr(given, key)
        if values is not None and given.experts is None:
            raise Conflict((key,), "needs experts")
        if values is not None and len(values) != len(given.experts):
            wanted = f"one value for each expert ({len(given.experts)})"
            raise Conflict((key,), f"must have {wanted}, got {len(values)}")


def expert_names(given: Any) -> list[str]:
    return given.expert_names or [f"Expert {number}" for number in range(1, len(given.experts or ()) + 1)]


class WeightsInput(Input):
    criteria: Annotated[list[Name], Field(min_length=2, max_length=MOST_CRITERIA)]
    experts: Annotated[
        list[Annotated[list[Grade], Field(max_length=pair_count(MOST_CRITERIA))]],
        Field(min_length=1, max_length=MOST_EXPERTS),
    ] = Field(description="Per expert, the comparison matrix's upper triangle, row by row. -g means 1/g.")
    expert_weights: ExpertWeights = None
    expert_names: ExpertNames = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for index, name in enumerate(self.criteria):
            if name in self.criteria[:index]:
                raise Conflict(("criteria", index), f"must differ from the others, got {shown(name)} twice")
        pairs = pair_count(len(self.criteria))
        for index, grades in enumerate(self.experts):
            if len(grades) != pairs:
                wanted = f"{counted(pairs, 'grade')}, one for each pair of {len(self.criteria)} criteria"
                raise Conflict(("experts", index), f"must have {wanted}, got {len(grades)}")
        check_expert_lists(self)
        return self


class Contradiction(Model):
    pair: int = Field(description="Its place among the expert's grades, from 0.")
    grade: int
    suggested: int = Field(description="The grade nearest to what the other comparisons imply.")
    ratio_after: float = Field(description="The consistency ratio if this one grade is changed.")


class ExpertResult(Model):
    name: str
    share: float = Field(description="How much the expert counts; the shares sum to 1.")
    grades: list[int]
    weights: list[float] = Field(description="By this expert's grades alone.")
    consistency_ratio: float
    consistent: bool
    contradictions: list[Contradiction] = Field(description="The comparisons most to blame, at most three.")


class WeightsResult(Model):
    """Fuzzy numbers are low, middle, high."""

    summary: str
    criteria: list[str]
    weights: list[float] = Field(description="By fuzzy AHP; they sum to 1.")
    consistency_ratio: float
    consistent: bool
    matrix: list[list[list[float]]]
    fuzzy_weights: list[list[float]]
    eigenvector_weights: list[float] = Field(description="By classic AHP, from the matrix's middle values.")
    largest_eigenvalue: float
    random_index: float
    consensus: float | None = Field(
        description="The share of their weight that two experts place alike, on average; null for one expert."
    )
    experts: list[ExpertResult]
    warnings: list[str]


def _solve(given: WeightsInput, progress: Progress) -> dict[str, Any]:
    from apps.methods.decision import consensus, contradictions, fuzzy_ahp, merge_grades
    from apps.methods.decision.ahp import expert_shares, random_index

    group = fuzzy_ahp(judgements=merge_grades(experts=given.experts, expert_weights=given.expert_weights))
    shares = expert_shares(given.expert_weights, len(given.experts))
    experts: list[dict[str, Any]] = []
    for name, share, grades in zip(expert_names(given), shares, given.experts, strict=True):
        progress(len(experts) / len(shares), "Weighing each expert's grades")
        own = fuzzy_ahp(judgements=merge_grades(experts=[grades]))
        experts.append(
            {
                "name": name,
                "share": share,
                "grades": grades,
                "weights": own.weights.tolist(),
                "consistency_ratio": own.consistency_ratio,
                "consistent": own.consistent,
                "contradictions": [asdict(each) for each in contradictions(grades=grades)],
            }
        )
    result = {
        "criteria": given.criteria,
        "weights": group.weights.tolist(),
        "consistency_ratio": group.consistency_ratio,
        "consistent": group.consistent,
        "matrix": group.matrix.tolist(),
        "fuzzy_weights": group.fuzzy_weights.tolist(),
        "eigenvector_weights": group.eigenvector_weights.tolist(),
        "largest_eigenvalue": group.largest_eigenvalue,
        "random_index": random_index(len(given.criteria)),
        "consensus": consensus(
            weights=[expert["weights"] for expert in experts], expert_weights=given.expert_weights
        ),
        "experts": experts,
    }
    return result | {"summary": _summary(result), "warnings": list(_warnings(result))}


def _leaders(weights: list[float]) -> set[int]:
    return {index for index, weight in enumerate(weights) if weight >= max(weights) - _TIE}


def _summary(result: dict[str, Any]) -> str:
    leaders, share = _leaders(result["weights"]), percent(max(result["weights"]))
    *others, last = (result["criteria"][index] for index in sorted(leaders))
    if len(leaders) == len(result["criteria"]):
        text = f"All criteria weigh the same, {share} each"
    elif others:
        text = f"Most weight, {share} each, goes to {', '.join(others)} and {last}"
    else:
        text = f"Most weight, {share}, goes to {last}"
    count = len(result["experts"])
    agreeing = sum(leaders == _leaders(expert["weights"]) for expert in result["experts"])
    if count == 1:
        return f"{text}, by one expert's answers."
    if agreeing == count:
        return f"{text}; {'both' if count == 2 else f'all {count:,}'} experts agree on what comes first."
    # A word follows the name: after one in a right-to-left script, a figure would be shown before it.
    some = f"{f'{agreeing:,}' if agreeing else 'none'} of the {count:,} experts"
    if others:
        return f"{text}; that tie comes from merging, and holds for {some}."
    return f"{text}; it comes first for {some}."


def _warnings(result: dict[str, Any]) -> Iterator[str]:
    if not result["consistent"]:
        yield (
            f"The merged comparisons contradict each other: their consistency ratio is "
            f"{figure_beside(result['consistency_ratio'], 0.1)}, and should be below 0.1."
        )
    count = len(result["experts"])
    doubtful = sum(not expert["consistent"] for expert in result["experts"])
    if doubtful and count > 1:
        yield (
            f"For {doubtful:,} of the {count:,} experts, their own answers contradict each other "
            "(a consistency ratio of 0.1 or more). They still count."
        )


KIND = Kind("weights", "Criterion weights", WeightsInput, WeightsResult, _solve)
