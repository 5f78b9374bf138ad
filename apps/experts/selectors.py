"""Who has answered what, and what a panel's answers come to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from django.db.models import Prefetch, QuerySet

from apps.accounts.models import Plant
from apps.equipment.names import name_key
from apps.experts.models import Expert, Judgement, Panel
from apps.experts.presets import PRESETS
from apps.kinds import KINDS


@dataclass(frozen=True)
class Answer:
    """An expert's grades as they stand in one round."""

    expert: Expert
    grades: list[int | None]  # Of that round; None where a pair is unanswered.
    counted: list[int] | None  # The latest finished answer, of that round or an earlier one.
    counted_round: int | None
    typed_in: bool

    @property
    def answered(self) -> int:
        return sum(grade is not None for grade in self.grades)

    @property
    def is_finished(self) -> bool:
        return None not in self.grades

    @property
    def counts(self) -> bool:
        return self.counted is not None and self.expert.weight > 0


@dataclass(frozen=True)
class Verdict:
    """The answers that count, as the computations take them."""

    panel: Panel
    criteria: list[str]
    answers: list[Answer]

    @cached_property
    def priorities(self) -> dict[str, Any]:
        """The keys `experts`, `expert_weights` and `expert_names` of an input."""
        names = self.panel.names
        return {
            "experts": [_reordered(answer.counted or [], names, self.criteria) for answer in self.answers],
            "expert_weights": [answer.expert.weight for answer in self.answers],
            "expert_names": [str(answer.expert) for answer in self.answers],
        }

    @cached_property
    def result(self) -> dict[str, Any]:
        """Of the kind `weights`. It takes milliseconds, so it needs no run."""
        return KINDS["weights"].compute({"criteria": self.criteria, **self.priorities})

    def frozen(self) -> dict[str, Any]:
        """A copy for a run's origins."""
        return {"id": self.panel.pk, "name": self.panel.name, "round": self.panel.round, **self.priorities}

    def matches(self, frozen: Mapping[str, Any]) -> bool:
        """Whether a frozen copy still holds today's answers. A changed name does not matter."""
        return all(frozen[key] == self.priorities[key] for key in ("experts", "expert_weights"))


def has_answers(panel: Panel) -> bool:
    return Judgement.objects.filter(expert__panel=panel).exists()


def panels_with_answers(plant: Plant) -> QuerySet[Panel]:
    """Newest first, read so that `answers_of` needs no further query."""
    experts = Expert.objects.select_related("invitation").prefetch_related("judgements").order_by("pk")
    rows = Panel.objects.filter(plant=plant).select_related("plant")
    return rows.prefetch_related(Prefetch("experts", experts)).order_by("-pk")


def answers_of(panel: Panel, round: int | None = None) -> list[Answer]:
    """For a panel from `panels_with_answers`: every expert's, as of a round; by default the latest."""
    return [answer_in(expert, expert.judgements.all(), round) for expert in panel.experts.all()]


def answer_of(expert: Expert) -> Answer:
    """Read afresh."""
    return answer_in(expert, Judgement.objects.filter(expert=expert))


def answer_in(expert: Expert, judgements: Iterable[Judgement], round: int | None = None) -> Answer:
    round, pairs = round or expert.panel.round, range(len(expert.panel.pairs))
    rounds: dict[int, dict[int, Judgement]] = {}
    for judgement in judgements:
        rounds.setdefault(judgement.round, {})[judgement.pair] = judgement
    latest = max((n for n, given in rounds.items() if n <= round and len(given) == len(pairs)), default=None)
    now = rounds.get(round, {})
    return Answer(
        expert=expert,
        grades=[now[pair].grade if pair in now else None for pair in pairs],
        counted=[rounds[latest][pair].grade for pair in pairs] if latest else None,
        counted_round=latest,
        typed_in=any(judgement.typed_in for judgement in now.values()),
    )


def verdict_of(panel: Panel, round: int | None = None, criteria: list[str] | None = None) -> Verdict | None:
    """None while no answer counts. `criteria` puts the panel's criteria in another order."""
    counted = [answer for answer in answers_of(panel, round) if answer.counts]
    return Verdict(panel, criteria or panel.names, counted) if counted else None


def preset_of(panel: Panel) -> str:
    """The kind of study that can take the panel's weights, as it has that kind's criteria; or blank."""
    keys = set(map(name_key, panel.names))
    return next((name for name, own in PRESETS.items() if keys == {name_key(c["name"]) for c in own}), "")


def verdicts_for(plant: Plant, preset: str) -> dict[int, Verdict]:
    """By panel: those that have the preset's criteria and an answer that counts, in the preset's order."""
    criteria = [each["name"] for each in PRESETS[preset]]
    suitable = [panel.pk for panel in Panel.objects.filter(plant=plant) if preset_of(panel) == preset]
    panels = panels_with_answers(plant).filter(pk__in=suitable)
    return {panel.pk: verdict for panel in panels if (verdict := verdict_of(panel, criteria=criteria))}


def _reordered(grades: Sequence[int], names: list[str], wanted: list[str]) -> list[int]:
    by_pair = dict(zip(combinations(map(name_key, names), 2), grades, strict=True))
    by_pair |= {(second, first): 1 if g == 1 else -g for (first, second), g in by_pair.items()}
    return [by_pair[pair] for pair in combinations(map(name_key, wanted), 2)]
