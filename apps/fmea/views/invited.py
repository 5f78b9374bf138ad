"""The form that a member's link opens. It shows nobody else's ratings, which would sway theirs."""

from dataclasses import asdict
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.experts.invitations import invited_view
from apps.fmea.document import TEXTS, Answers
from apps.fmea.models import Rater
from apps.fmea.scales import Factor, Scales, Term, as_text, question
from apps.fmea.services.team import answer
from apps.fmea.views.worksheets import changes_in
from apps.kinds.fmea import MOST_FACTORS
from apps.web.lists import paginate
from apps.web.reader import for_display

_MODES_PER_PAGE = 10
_Option = tuple[str, str, str]  # Value, label and guidance.


@invited_view("rater")
def form(request: HttpRequest, rater: Rater) -> HttpResponse:
    worksheet = rater.worksheet
    if request.method == "POST":
        edits = [cell.edit() for cell in changes_in(request).edits]
        if len(edits) > (_MODES_PER_PAGE + 1) * MOST_FACTORS:
            raise BadRequest("These are more answers than a page holds.")
        refused = answer(rater, edits)
        own = _answers(rater) | {"": rater.importance}
        told = [asdict(one) | {"current": as_text(own.get(one.row, {}).get(one.field))} for one in refused]
        return JsonResponse({"refused": told, **_progress(rater, _answers(rater))})
    scales, own, modes = worksheet.scales, _answers(rater), list(worksheet.modes.defer("agreed", "after"))
    search = request.GET.get("q", "").strip()
    listed = [
        (number, mode)
        for number, mode in enumerate(modes, start=1)
        if search.casefold() in f"{mode.system} {mode.assembly} {mode.item} {mode.name}".casefold()
    ]
    page = paginate(request, listed, size=_MODES_PER_PAGE)
    waiting = [at for at, (_, mode) in enumerate(listed) if len(own.get(mode.key, ())) < len(scales.factors)]
    options = {factor.key: _options(scales, factor) for factor in scales.factors}
    weights = dict.fromkeys(scales.keys, _in_words(scales.importance_terms))
    context = {
        "worksheet": worksheet,
        "rater": rater,
        "page": page,
        "search": search,
        "guides": [(factor, question(factor.key)) for factor in scales.factors],
        "importance": _questions(scales, weights, rater.importance),
        "shows_importance": not search and (page.number == 1 or len(rater.importance) < len(scales.factors)),
        "cards": [
            {
                "number": number,
                "mode": mode,
                "texts": [
                    (TEXTS[name], text)
                    for name in ("function", "effect", "cause", "controls")
                    if (text := getattr(mode, name))
                ],
                "questions": _questions(scales, options, own.get(mode.key, {})),
            }
            for number, mode in page
        ],
        "resume": waiting[0] // _MODES_PER_PAGE + 1 if waiting else None,
    }
    return render(request, "fmea/invited.html", context | _progress(rater, own))


def _answers(rater: Rater) -> dict[str, Answers]:
    return dict(rater.ratings.values_list("mode__key", "answers"))


@for_display()
def _progress(rater: Rater, own: dict[str, Answers]) -> dict[str, Any]:
    factors, total = len(rater.worksheet.scales.factors), rater.worksheet.modes.count()
    rated = sum(len(answers) == factors for answers in own.values())
    text = _("Rated: %(rated)d of %(total)d.") % {"rated": rated, "total": total}
    if rated == total > 0:
        whole = len(rater.importance) == factors
        text += " " + (_("That is all. Thank you.") if whole else _("Only the factors’ importance is left."))
    return {"rated": rated, "total": total, "progress": text}


def _in_words(terms: list[Term]) -> list[_Option]:
    return [(term.code, term.words, term.guide) for term in sorted(terms, key=lambda term: term.middle)]


def _options(scales: Scales, factor: Factor) -> list[_Option]:
    if scales.rate_in == "words" and factor.terms:
        return _in_words(factor.terms)
    options = []
    for number in range(1, scales.rating_max + 1):
        near = scales.nearest(factor.key, number)
        words = " – ".join(term.label or term.code for term in near)
        guide = near[0].guide if len(near) == 1 else ""
        options.append((str(number), ": ".join(filter(None, (f"{number} {words}".strip(), guide))), guide))
    return options


def _questions(scales: Scales, options: dict[str, list[_Option]], given: Answers) -> list[dict[str, Any]]:
    questions = []
    for factor in scales.factors:
        chosen, offered = as_text(given.get(factor.key)), options[factor.key]
        guides = {value: guide for value, _label, guide in offered}
        if chosen and chosen not in guides:  # A facilitator typed it.
            offered = [*offered, (chosen, chosen, "")]
        questions.append(
            {
                "factor": factor,
                "ask": question(factor.key),
                "options": offered,
                "chosen": chosen,
                "guide": guides.get(chosen, ""),
            }
        )
    return questions
