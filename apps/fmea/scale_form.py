"""The form in which a worksheet's scales are edited."""

import re
from typing import Any

from django import forms
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from pydantic import ValidationError

from apps.fmea.forms import RATE_IN_CHOICES, VersionedForm
from apps.fmea.scales import MOST_TERMS, Factor, Scales, Term, as_text, default_scales
from apps.kinds.fmea_scales import IMPORTANCE
from apps.kinds.problems import problems_of

_SPARE_ROWS = 1
_PARTS = {
    "code": _("Code"),
    "label": _("Words"),
    "number": _("Fuzzy number"),
    "guide": _("Guidance"),
    "per_year": _("Failures a year, up to"),
}


def plain_terms(rating_max: int) -> list[Term]:
    """Five steps from very low to very high, with which an added factor starts."""
    words = default_scales(5).factor("severity").terms
    steps = default_scales(rating_max).factor("occurrence").terms
    return [
        Term(code=word.code, label=word.label, number=step.number)
        for word, step in zip(words, steps, strict=True)
    ]


def with_default_terms(scales: Scales, rating_max: int) -> Scales:
    """The default scales, with the added factors kept."""
    usual = default_scales(rating_max, rate_in=scales.rate_in)
    added = [
        Factor(key=factor.key, label=factor.label, importance="M", terms=plain_terms(rating_max))
        for factor in scales.factors
        if factor.key not in usual.keys
    ]
    return usual.model_copy(update={"factors": [*usual.factors, *added]})


class ScalesForm(VersionedForm):
    """Once valid it has `scales`, and `renamed`: the new code of each old one, by scale."""

    rate_in = forms.ChoiceField(label=_("Members rate in"), choices=RATE_IN_CHOICES)
    severe_from = forms.FloatField(label=_("A mode is severe from a severity of"))
    new_factor = forms.CharField(
        label=_("Add a risk factor"),
        required=False,
        max_length=40,
        help_text=_("Such as cost or environment. Every mode is unrated until it is rated on this too."),
    )

    def __init__(self, data: Any, *, scales: Scales, version: int) -> None:
        initial = {"version": version, "rate_in": scales.rate_in, "severe_from": as_text(scales.severe_from)}
        super().__init__(data, initial=initial)
        self._old = scales
        self.sections: list[dict[str, Any]] = []
        self._terms = {factor.key: factor.terms for factor in scales.factors} | {
            IMPORTANCE: scales.importance_terms
        }
        classic = default_scales().keys
        for factor in scales.factors:
            choices = [(term.code, term.label or term.code) for term in scales.importance_terms]
            own = {
                "label": forms.CharField(label=_("Name"), max_length=40, initial=factor.label),
                "importance": forms.ChoiceField(
                    label=_("Importance, where a member gives none"),
                    choices=choices,
                    initial=factor.importance,
                ),
            }
            if factor.key not in classic:
                own["remove"] = forms.BooleanField(label=_("Remove it, with its ratings"), required=False)
            self._add_section(factor.key, factor.label, own)
        self._add_section(IMPORTANCE, str(_("Importance")), {})

    def _add_section(self, key: str, title: str, own: dict[str, Any]) -> None:
        self.fields |= {f"{key}-{name}": field for name, field in own.items()}
        parts = [part for part in _PARTS if part != "per_year" or key == "occurrence"]
        terms: list[Term | None] = [*self._terms[key], *[None] * _SPARE_ROWS][:MOST_TERMS]
        for row, term in enumerate(terms):
            for part in parts:
                label = f"{title} {row + 1}: {_PARTS[part]}"
                kind = forms.FloatField if part == "per_year" else forms.CharField
                field = kind(required=False, initial=_typed(term, part), label=label)
                field.widget.attrs["aria-label"] = label
                self.fields[f"{key}-{row}-{part}"] = field
        self.sections.append(
            {"key": key, "title": title, "own": list(own), "parts": parts, "rows": len(terms)}
        )

    @property
    def tables(self) -> list[dict[str, Any]]:
        return [
            {
                "title": section["title"],
                "fields": [self[f"{section['key']}-{name}"] for name in section["own"]],
                "headers": [_PARTS[part] for part in section["parts"]],
                "rows": [
                    [self[f"{section['key']}-{row}-{part}"] for part in section["parts"]]
                    for row in range(section["rows"])
                ],
            }
            for section in self.sections
        ]

    def clean(self) -> None:
        said = self.cleaned_data
        self.renamed: dict[str, dict[str, str]] = {}
        self._places: dict[tuple[str | int, ...], str] = {}
        importance_terms = self._read_terms(self.sections[-1], ("importance_terms",))
        factors: list[dict[str, Any]] = []
        for section in self.sections[:-1]:
            key, path = section["key"], ("factors", len(factors))
            if not said.get(f"{key}-remove"):
                importance = said.get(f"{key}-importance", "")
                importance = self.renamed[IMPORTANCE].get(importance, importance)
                terms = self._read_terms(section, (*path, "terms"))
                factors.append(
                    {"key": key, "label": said.get(f"{key}-label"), "importance": importance, "terms": terms}
                )
                self._places |= {(*path, name): f"{key}-{name}" for name in ("label", "importance")}
        if self.errors:
            return
        if said["new_factor"]:
            self._places[("factors", len(factors))] = "new_factor"
            middle = importance_terms[len(importance_terms) // 2]["code"] if importance_terms else ""
            new = {
                "key": self._new_key(said["new_factor"]),
                "label": said["new_factor"],
                "importance": middle,
            }
            factors.append(new | {"terms": plain_terms(self._old.rating_max)})
        values = {name: said[name] for name in ("rate_in", "severe_from")} | {
            "rating_max": self._old.rating_max
        }
        try:
            self.scales = Scales.model_validate(
                values | {"factors": factors, "importance_terms": importance_terms}
            )
        except ValidationError as error:
            self._places[("severe_from",)] = "severe_from"
            for problem in problems_of(error, Scales):
                paths = (problem.path[:length] for length in range(len(problem.path), 0, -1))
                field = next((self._places[path] for path in paths if path in self._places), None)
                self.add_error(
                    field, f"{problem.message[0].upper()}{problem.message[1:]}." if field else str(problem)
                )

    def _read_terms(self, section: dict[str, Any], path: tuple[str | int, ...]) -> list[dict[str, Any]]:
        key, terms = section["key"], list[dict[str, Any]]()
        old, self.renamed[key] = self._terms[key], {}
        self._places[path] = f"{key}-0-{section['parts'][-1]}"
        for row in range(section["rows"]):
            names = {part: f"{key}-{row}-{part}" for part in section["parts"]}
            term = {part: self.cleaned_data.get(name) for part, name in names.items()}
            if not term["code"] and (row < len(old) or not any(term.values())):
                continue
            if not term["code"]:
                self.add_error(names["code"], _("A term needs a code."))
            try:
                pieces = re.split(r"[,;]?\s+|;", (term["number"] or "").strip("() "))
                pieces = pieces[0].split(",") if len(pieces) == 1 and pieces[0].count(",") > 1 else pieces
                term["number"] = [float(piece.replace(",", ".")) for piece in pieces]
            except ValueError:
                self.add_error(names["number"], _("Give three or four numbers with spaces between them."))
            self._places |= {(*path, len(terms), part): name for part, name in names.items()}
            self.renamed[key] |= {old[row].code: term["code"] or ""} if row < len(old) else {}
            terms.append(term)
        # A removed term's ratings must not pass to another that takes its code.
        self.renamed[key] |= {
            term.code: f"({term.code})" for term in old if term.code not in self.renamed[key]
        }
        return terms

    def _new_key(self, label: str) -> str:
        base = re.sub(r"^[^a-z]+", "", slugify(label).replace("-", "_"))[:30] or "factor"
        keys = (base, *(f"{base}_{number}" for number in range(2, 20)))
        return next(key for key in keys if key not in self._terms)


def _typed(term: Term | None, part: str) -> str:
    if term is None:
        return ""
    if part != "number":
        return as_text(getattr(term, part))
    a, b, c, d = term.number
    return " ".join(map(as_text, (a, b, d) if b == c else (a, b, c, d)))
