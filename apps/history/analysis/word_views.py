"""The words that no rule covers, and the one click that makes a rule of each."""

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.history.analysis import rules as services
from apps.history.analysis.filters import SearchForm
from apps.records import RecordError, Rule, fold
from apps.records.coverage import uncovered_phrases
from apps.records.vocabulary import OTHER_PARTS
from apps.web.lists import paginate


def rule_for(phrase: str, kind: str) -> Rule:
    """Raises RecordError."""
    names = {"component": phrase[:1].upper() + phrase[1:], "part": OTHER_PARTS, "filler": _("Ignored")}
    return Rule(kind, names.get(kind, ""), (phrase,))


@plant_view()
def words(request: PlantRequest, plant: Plant) -> HttpResponse:
    if request.method == "POST":
        return _add(request, plant)
    form, texts = SearchForm(request.GET), services.wordings(plant)
    rows = []
    if form.is_valid():
        wanted = fold(form.cleaned_data["q"])
        rows = [r for r in uncovered_phrases(texts, services.plant_rules(plant)) if wanted in fold(r.phrase)]
    context = {"form": form, "page": paginate(request, rows), "most_texts": services.texts_cut(texts)}
    return render(request, "history/analysis/words.html", context)


def _add(request: PlantRequest, plant: Plant) -> HttpResponse:
    phrase = " ".join(request.POST.get("phrase", "").replace("\0", "").split())
    try:
        rule = rule_for(phrase, request.POST.get("kind", ""))
    except RecordError as error:
        raise BadRequest(error.message) from error
    if rule not in services.plant_rules(plant).rules:  # Else this is a second click.
        try:
            changed = services.preview_rule(plant, rule).orders
            services.save_rule(plant=plant, user=request.user, rule=rule)
        except ValidationError as error:
            messages.error(request, error.messages[0])
        else:
            message = ngettext(
                "The rule for “%(phrase)s” is saved. It changes %(count)s order.",
                "The rule for “%(phrase)s” is saved. It changes %(count)s orders.",
                changed,
            )
            messages.success(request, message % {"phrase": phrase, "count": f"{changed:,}"})
    return redirect("history:words", plant.slug)
