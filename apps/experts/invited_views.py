"""What an expert's link opens. Nothing here reads another expert's row."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.experts import report, services
from apps.experts.forms import ComparisonForm
from apps.experts.grades import grade_words
from apps.experts.invitations import invited_view
from apps.experts.models import Expert
from apps.experts.selectors import Answer, answer_of


@invited_view("expert")
def form(request: HttpRequest, expert: Expert) -> HttpResponse:
    """`?pair=N` is the Nth comparison. Without it: the welcome, or the outcome once all are answered."""
    answer, notice = answer_of(expert), ""
    numbers = [str(number) for number in range(1, len(answer.grades) + 1)]
    wanted = request.GET.get("pair")
    try:
        if "edition" in request.POST:  # Before the pair is looked up: it may be gone with the old criteria.
            services.check_edition(expert.panel, request.POST["edition"])
        if wanted in numbers and (expert.panel.is_open or request.method == "POST"):
            return _comparison(request, answer, numbers.index(wanted))
        if request.POST.get("action") == "keep" and answer.counted:
            kept = {pair: grade for pair, grade in enumerate(answer.counted) if answer.grades[pair] is None}
            services.record_grades(expert, kept)
            return redirect(_home(expert))
    except services.StateError as error:
        answer, notice = answer_of(expert), error.messages[0]
    if answer.is_finished or not expert.panel.is_open:
        return _page(request, "outcome", answer, notice=notice, own=report.own_result(answer))
    return _page(request, "welcome", answer, notice=notice, next=answer.grades.index(None) + 1)


def _comparison(request: HttpRequest, answer: Answer, pair: int) -> HttpResponse:
    expert, panel = answer.expert, answer.expert.panel
    earlier = answer.counted[pair] if answer.counted and not answer.is_finished else None
    data = request.POST if request.method == "POST" else None
    question = ComparisonForm(data, edition=panel.edition, grade=answer.grades[pair] or earlier)
    if question.is_valid():
        services.record_grades(expert, {pair: question.grade()}, edition=question.cleaned_data["edition"])
        return redirect(_after(answer_of(expert), pair))
    names = panel.pairs[pair]
    return _page(
        request,
        "comparison",
        answer,
        form=question,
        number=pair + 1,
        criteria=[panel.criteria[panel.names.index(name)] for name in names],
        earlier=grade_words(names, earlier) if earlier else "",
    )


def _after(answer: Answer, pair: int) -> str:
    """The next comparison; after the last, one that was left open; when none is, the outcome."""
    if answer.is_finished:
        return _home(answer.expert)
    following = pair + 1 if pair + 1 < len(answer.grades) else answer.grades.index(None)
    return f"{_home(answer.expert)}?pair={following + 1}"


def _home(expert: Expert) -> str:
    return reverse("expert:form", args=[expert.invitation.secret])


def _page(request: HttpRequest, name: str, answer: Answer, **context: Any) -> HttpResponse:
    context |= {"panel": answer.expert.panel, "answer": answer, "home": _home(answer.expert)}
    return render(request, f"experts/invited/{name}.html", context)
