"""A worksheet's risk factors with their words, and the reading of one typed rating."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from django.utils.translation import gettext as _
from pydantic import AfterValidator, Field, model_validator

from apps.equipment.names import name_key, tidy
from apps.kinds.fields import Model, NotNegative, Number, Positive
from apps.kinds.fmea import MOST_FACTORS
from apps.kinds.fmea_scales import CLASSIC, DEFAULT_SCALES, IMPORTANCE, trapezoid
from apps.kinds.problems import Conflict, shown
from apps.methods.limits import LARGEST, SMALLEST
from apps.tables.cells import NO_VALUE, plain
from apps.tables.errors import quoted

Answer = str | float  # A term's code, or a number.

MOST_TERMS = 15
# The paper's frequencies leave gaps; a term's limit is then the geometric middle of the gap.
_PER_YEAR = {"R": 0.2, "L": 1, "M": 14, "H": 210}
# Also "4 - high" and "4 (high)", as the lists in people's spreadsheets have it.
_NUMBER = re.compile(r"([-+]?[0-9]{0,9}[.,]?[0-9]{1,20}(?:[eE][-+]?[0-9]{1,2})?)(?:\s*[-:=(]\s*[^\W\d]\D*)?")


def _code(text: str) -> str:
    if not re.fullmatch(r"[^\W\d_]\w{0,9}", text) or tidy(text) != text:
        raise ValueError("must be one short word that starts with a letter")
    return text


def _key(text: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", text) or text == IMPORTANCE:
        raise ValueError("must be a word of lower-case letters, digits and _, other than importance")
    return text


def _number(numbers: list[float]) -> list[float]:
    try:
        return [float(number) for number in trapezoid(numbers)]
    except ValueError as error:
        raise Conflict((), str(error)) from None


class Term(Model):
    code: Annotated[str, AfterValidator(_code)]
    label: Annotated[str, Field(max_length=60), AfterValidator(tidy)] = ""
    number: Annotated[list[NotNegative], AfterValidator(_number)]
    guide: Annotated[str, Field(max_length=200), AfterValidator(tidy)] = ""
    per_year: Positive | None = None  # For occurrence: the most failures per asset that the term covers.

    @property
    def middle(self) -> float:
        return (self.number[1] + self.number[2]) / 2

    @property
    def words(self) -> str:
        return ": ".join(filter(None, (self.label or self.code, self.guide)))


def _distinct(terms: list[Term]) -> list[Term]:
    seen: set[str] = set()
    for index, term in enumerate(terms):
        for field in ("code", "label"):
            if name_key(word := getattr(term, field)) in seen:
                raise Conflict((index, field), f"is also that of another term: {shown(word)}")
        seen |= {name_key(term.code), name_key(term.label or term.code)}
    return terms


_Terms = Annotated[list[Term], Field(max_length=MOST_TERMS), AfterValidator(_distinct)]


class Factor(Model):
    key: Annotated[str, AfterValidator(_key)]
    label: Annotated[str, Field(max_length=40), AfterValidator(tidy)]
    importance: str  # Stands in for each member who gave none.
    terms: _Terms = []


class Scales(Model):
    rating_max: Literal[5, 10]
    rate_in: Literal["words", "numbers"]  # What the members' form offers. The grid takes both.
    severe_from: Number
    factors: list[Factor] = Field(max_length=MOST_FACTORS)
    importance_terms: _Terms

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        on_scale = f"must be from 1 to {self.rating_max}"
        if not 1 <= self.severe_from <= self.rating_max:
            raise Conflict(("severe_from",), f"{on_scale}, got {shown(self.severe_from)}")
        if lacking := [key for key in CLASSIC if key not in self.keys]:
            raise Conflict(("factors",), f"must include {lacking[0]}")
        for index, term in enumerate(self.importance_terms):
            if not any(term.number):
                raise Conflict(("importance_terms", index, "number"), "must reach above 0")
        labels = [name_key(factor.label) for factor in self.factors]
        for index, factor in enumerate(self.factors):
            if not labels[index] or labels[index] in labels[:index] or factor.key in self.keys[:index]:
                raise Conflict(("factors", index, "label"), "must be a name that no other factor has")
            if factor.importance not in [term.code for term in self.importance_terms]:
                message = f"must be a term of the importance scale, got {shown(factor.importance)}"
                raise Conflict(("factors", index, "importance"), message)
            for place, term in enumerate(factor.terms):
                if term.number[0] < 1 or term.number[3] > self.rating_max:
                    raise Conflict(("factors", index, "terms", place, "number"), on_scale)
        limits = [term.per_year for term in self.occurrence_terms if term.per_year]
        if limits != sorted(set(limits)):
            path = ("factors", self.keys.index("occurrence"), "terms")
            raise Conflict(path, "must allow more failures a year for each higher term")
        return self

    @property
    def keys(self) -> list[str]:
        return [factor.key for factor in self.factors]

    @property
    def occurrence_terms(self) -> list[Term]:
        return sorted(self.factor("occurrence").terms, key=lambda term: term.middle)

    def factor(self, key: str) -> Factor:
        for factor in self.factors:
            if factor.key == key:
                return factor
        message = _("%(name)s is not one of the worksheet’s factors: %(keys)s.")
        raise ValueError(message % {"name": quoted(key), "keys": ", ".join(self.keys)})

    def rating(self, key: str, given: Any) -> Answer | None:
        """A code, a term's words or a number, as it is stored. None for a blank; ValueError for the rest."""
        terms = self.factor(key).terms
        answer = _read(given, terms, _("a number from 1 to %(top)d") % {"top": self.rating_max})
        if isinstance(answer, int | float) and not 1 <= answer <= self.rating_max:
            message = _("%(value)s is off the scale of 1 to %(top)d.")
            raise ValueError(message % {"value": as_text(answer), "top": self.rating_max})
        return answer

    def weight(self, given: Any) -> Answer | None:
        """The same for a member's weight or a factor's importance."""
        answer = _read(given, self.importance_terms, _("a number above 0"))
        if isinstance(answer, int | float) and not SMALLEST <= answer <= LARGEST:
            raise ValueError(_("Give a number above 0, not %(value)s.") % {"value": as_text(answer)})
        return answer

    def nearest(self, key: str, rating: float) -> list[Term]:
        """The term that a number belongs to, or the two that it lies between."""
        terms = sorted(self.factor(key).terms, key=lambda term: term.middle)
        within = [term for term in terms if term.number[1] <= rating <= term.number[2]]
        below = [term for term in terms if term.middle < rating]
        return within or below[-1:] + terms[len(below) :][:1]


def _read(given: Any, terms: Sequence[Term], numbers: str) -> Answer | None:
    if isinstance(given, int | float):
        return int(given) if isinstance(given, float) and given.is_integer() else given
    text = "" if given is None else plain(str(given))
    if any(term.code == text for term in terms):
        return text
    names = {name_key(word): term.code for term in terms for word in (term.label, term.code) if word}
    if code := names.get(key := name_key(text)) or (key == "medium" and names.get("moderate")):
        return code
    if text.lower() in NO_VALUE:
        return None
    if match := _NUMBER.fullmatch(text):
        number = float(match[1].replace(",", "."))
        return int(number) if number.is_integer() else number
    allowed = ", ".join([*(term.code for term in terms), numbers])
    raise ValueError(_("%(value)s is not one of: %(allowed)s.") % {"value": quoted(text), "allowed": allowed})


def as_text(answer: Answer | None) -> str:
    if answer is None or isinstance(answer, str):
        return answer or ""
    return f"{answer:.15f}".rstrip("0").rstrip(".") if 0 < answer < 1e-3 else str(answer).removesuffix(".0")


def _guides(rating_max: int) -> dict[str, dict[str, str]]:
    """The frequencies and the two hazards are the paper's. The rest is a start for a plant's own."""
    occurrence = {
        "R": _("rarer than once in 5 years"),
        "L": _("once in 1 to 5 years"),
        "M": _("once in 3 to 12 months"),
        "H": _("once in 3 to 7 days"),
        "VH": _("more than daily"),
    }
    nuisance, reduced, stop = _("a nuisance, with no loss of output"), _("reduced output"), _("a short stop")
    severity = {
        "N": _("no effect"),
        "VMR": _("hardly noticed"),
        "MR": nuisance,
        "VL": _("slightly reduced output"),
        "L": reduced,
        "M": stop,
        "H": _("a stop, with damage"),
        "VH": _("a long stop, with major damage"),
        "HWW": _("a hazard with warning"),
        "HWOW": _("a hazard without warning"),
    }
    monitored, checked, none = (
        _("monitored all the time"),
        _("a routine check may find it"),
        _("no check finds it"),
    )
    detection = {"AC": monitored, "M": checked, "AU": none}
    if rating_max == 5:
        severity = {"VL": nuisance, "L": reduced, "M": stop, "H": severity["VH"], "VH": _("a hazard")}
        detection = {"VH": monitored, "M": checked, "VL": none}
    return {"occurrence": occurrence, "severity": severity, "detection": detection}


def default_scales(rating_max: int = 10, *, rate_in: str = "words") -> Scales:
    """The paper's terms on 1 to 10, or five plain steps on 1 to 5."""
    guides = _guides(rating_max)

    def terms(scale: str) -> list[Term]:
        return [
            Term(
                code=code,
                label=label,
                number=list(number),
                guide=guides.get(scale, {}).get(code, ""),
                per_year=_PER_YEAR.get(code) if scale == "occurrence" else None,
            )
            for code, (label, number) in DEFAULT_SCALES[rating_max][scale].items()
        ]

    factors = (
        ("severity", _("Severity"), "VH"),
        ("occurrence", _("Occurrence"), "H"),
        ("detection", _("Detection"), "M"),
    )
    return Scales.model_validate(
        {
            "rating_max": rating_max,
            "rate_in": rate_in,
            "severe_from": rating_max - 1,
            "factors": [
                Factor(key=key, label=label, importance=importance, terms=terms(key))
                for key, label, importance in factors
            ],
            "importance_terms": terms(IMPORTANCE),
        }
    )


def question(key: str) -> str:
    """What a rater is asked about a factor."""
    return {
        "severity": _("How bad is the effect?"),
        "occurrence": _("How often does it happen on one asset?"),
        "detection": _("What is the chance of catching it in time? A good chance scores low."),
    }.get(key, _("A higher rating means more risk."))
