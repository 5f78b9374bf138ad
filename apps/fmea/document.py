"""A whole worksheet as plain values: what is ranked, copied, frozen, exported and imported."""

from dataclasses import asdict, dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.fmea.scales import Answer, Scales
from apps.kinds import KINDS
from apps.kinds.fmea_scales import IMPORTANCE

TEXT_LENGTH = 4_000
NAME_LENGTH = 200
TEXTS = {
    "system": _("System"),
    "assembly": _("Assembly"),
    "item": _("Item"),
    "function": _("Function"),
    "name": _("Failure mode"),
    "effect": _("Effect"),
    "cause": _("Cause"),
    "controls": _("Controls"),
    "notes": _("Notes"),
}
Answers = dict[str, Answer]  # By the factor's key.


@dataclass
class Task:
    text: str
    owner: str = ""
    due_on: str | None = None
    state: str = "open"
    done_on: str | None = None


@dataclass
class Person:
    name: str
    weight: Answer = 1
    importance: Answers = field(default_factory=dict)
    counted: bool = True
    id: int | None = field(default=None, compare=False)


@dataclass
class Line:
    """One failure mode with one cause."""

    texts: dict[str, str] = field(default_factory=lambda: dict.fromkeys(TEXTS, ""))
    component: str = ""
    agreed: Answers = field(default_factory=dict)
    after: Answers = field(default_factory=dict)
    team: dict[str, Answers] = field(default_factory=dict)  # By the member's name.
    actions: list[Task] = field(default_factory=list)
    key: str = field(default="", compare=False)
    id: int | None = field(default=None, compare=False)
    component_id: int | None = field(default=None, compare=False)
    version: int = field(default=0, compare=False)
    position: float = field(default=0, compare=False)

    @property
    def label(self) -> str:
        return label_of(self.texts)


def label_of(texts: dict[str, str]) -> str:
    part = texts["item"] or texts["assembly"] or texts["system"]
    return ": ".join(filter(None, (part, texts["name"]))) or str(_("Unnamed mode"))


@dataclass
class Document:
    name: str
    scales: Scales
    asset: str = ""
    asset_class: str = ""
    members: list[Person] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"scales": self.scales.model_dump(mode="json")}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Document":
        lines = [
            Line(**line | {"actions": [Task(**task) for task in line["actions"]]}) for line in data["lines"]
        ]
        members = [Person(**member) for member in data["members"]]
        return cls(data["name"], Scales(**data["scales"]), data["asset"], data["asset_class"], members, lines)

    def voters(self) -> list[Person]:
        """The members who count. One who has answered nothing yet must not unrank every mode."""
        begun = {name for line in self.lines for name in line.team}
        return [member for member in self.members if member.counted and member.name in begun]

    def kind_input(self) -> dict[str, Any]:
        """As the input of the kind `fmea`."""
        factors, voters = self.scales.factors, self.voters()
        names = {member.name for member in voters}
        standing = {factor.key: factor.importance for factor in factors}
        scales = {factor.key: factor.terms for factor in factors} | {IMPORTANCE: self.scales.importance_terms}
        return {
            "members": [
                {"name": member.name, "weight": member.weight, "importance": standing | member.importance}
                for member in voters or [Person("worksheet")]
            ],
            "modes": [
                {
                    "name": line.label[:NAME_LENGTH],
                    "ratings": {name: answers for name, answers in line.team.items() if name in names},
                    "agreed": line.agreed,
                    "after": line.after,
                }
                for line in self.lines
            ],
            "scales": {key: {term.code: term.number for term in terms} for key, terms in scales.items()},
            "factors": self.scales.keys,
            "rating_max": self.scales.rating_max,
            "severe_from": self.scales.severe_from,
        }

    def ranking(self) -> dict[str, Any]:
        """The result of the kind `fmea`. It takes milliseconds, so it is never stored or out of date."""
        if not self.lines:
            lists: dict[str, Any] = {key: [] for key in ("modes", "order", "unrated", "warnings")}
            return lists | {
                "member_shares": {},
                "factor_weights": {},
                "alpha_levels": [],
                "solver": "closed-form",
            }
        kind = KINDS["fmea"]
        return kind.solve(kind.validate(self.kind_input()), lambda share, step: None)
