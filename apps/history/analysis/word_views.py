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
from apps.web.memory import remembered


def rule_for(phrase: str, kind: str) -> Rule:
    """Raises RecordError."""
    names = {"component": phrase[:1].upper() + phrase[1:], "part": OTHER_PARTS, "filler": _("Ignored")}
    return Rule(kind, names.get(kind, ""), (phrase,))


@plant_view()
def words(request: PlantRequest, plant: Plant) -> HttpResponse:
    if request.method == "POST":
        return _add(request, plant)
    form, rules = SearchForm(request.GET), services.plant_rules(plant)
    texts = services.wordings(plant)
    rows = []
    if form.is_valid():
        wanted = fold(form.cleaned_data["q"])
        found = remembered((plant.pk, "words"), (texts, rules.rules), lambda: uncovered_phrases(texts, rules))
        rows = [row for row in found if wanted in fold(row.phrase)] if wanted else found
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
