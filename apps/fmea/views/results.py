"""The ranking, the comparison with history, and the revisions."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest
from apps.fmea import comparison, observed
from apps.fmea.document import Document
from apps.fmea.files.writing import as_table
from apps.fmea.forms import FreezeForm, RankingFilter
from apps.fmea.models import Worksheet, new_key
from apps.fmea.report import Report, Row
from apps.fmea.selectors import document_of
from apps.fmea.services import worksheets as services
from apps.fmea.services.cells import Edit, edit_cells
from apps.fmea.services.changing import next_position
from apps.fmea.views.worksheets import go, show, worksheet_view
from apps.history.analysis.refresh import analysis_status
from apps.kinds import InvalidInput
from apps.runs.services import start_run
from apps.web.downloads import table_download
from apps.web.lists import paginate

_ROWS_PER_PAGE = 50
_OFFERS = 25


@worksheet_view()
def ranking(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    report, form = Report(document_of(worksheet)), RankingFilter(request.GET)
    page = paginate(request, _filtered(report, form), size=_ROWS_PER_PAGE)
    return show(request, worksheet, "ranking", report=report, form=form, page=page)


def _filtered(report: Report, form: RankingFilter) -> list[Row]:
    wanted = form.cleaned_data if form.is_valid() else {}
    lists = {"severe": report.severe, "moved": report.moved, "unrated": report.unrated}
    rows = lists.get(wanted.get("show", ""), report.ranked + report.unrated)
    for place, name in enumerate(("severity", "occurrence")):
        if wanted.get(name):
            rows = [row for row in rows if row.cell and row.cell[place] == wanted[name]]
    return rows


@worksheet_view()
@require_POST
def solve(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    """Rank by the paper's linear programmes, which can take minutes."""
    data = document_of(worksheet).kind_input() | {"solver": "linprog"}
    title = _("%(name)s, by linear programmes") % {"name": worksheet.name}
    try:
        run = start_run(plant=worksheet.plant, user=request.user, kind="fmea", input=data, title=title)
    except InvalidInput as error:
        messages.error(request, str(error))
        return go(worksheet, "ranking")
    return redirect("runs:detail", worksheet.plant.slug, run.pk)


@worksheet_view()
def history(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    document, seen = document_of(worksheet), observed.observed_in(worksheet)
    offers = observed.offers(document, seen)
    if request.method == "POST":
        asked = (request.POST.get("component"), request.POST.get("mode", ""))
        for offer in offers:
            if (str(offer.observed.component.pk), offer.mode) == asked:
                _accept(request, worksheet, offer)
        return go(worksheet, "history")
    checks = observed.checks(document, document.ranking(), seen)
    return show(
        request,
        worksheet,
        "history",
        page=paginate(request, checks),
        contradictions=sum(check.contradicts for check in checks),
        compared=sum(check.verdict != "cannot-tell" for check in checks),
        offers=offers[:_OFFERS],
        more_offers=len(offers[_OFFERS:]),
        fresh=analysis_status(worksheet.plant).fresh,
    )


def _accept(request: PlantRequest, worksheet: Worksheet, offer: observed.Offer) -> None:
    component, key = offer.observed.component, new_key()
    if "link" in request.POST:
        edits, add = [Edit(line.key, "component", component, "") for line in offer.namesakes], {}
        done = _("Linked to %(name)s.")
    else:
        cells = {"item": component.name, "name": offer.mode or _("Fails"), "component": component}
        edits, add = [Edit(key, *cell) for cell in cells.items()], {key: next_position(worksheet)}
        done = _("Added a row for %(name)s at the end of the worksheet. Describe and rate it there.")
    if refused := edit_cells(worksheet, user=request.user, edits=edits, add=add):
        messages.error(request, refused[0].message)
    else:
        messages.success(request, done % {"name": component})


@worksheet_view()
def revisions(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    form = FreezeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        frozen = services.freeze(worksheet, user=request.user, name=form.cleaned_data["name"])
        messages.success(request, _("Froze %(name)s.") % {"name": frozen})
        return go(worksheet, "revisions")
    rows = worksheet.revisions.defer("document", "ranking").select_related("created_by")
    return show(request, worksheet, "revisions", form=form, page=paginate(request, rows))


@worksheet_view()
def revision(request: PlantRequest, worksheet: Worksheet, number: int) -> HttpResponse:
    frozen = get_object_or_404(worksheet.revisions, pk=number)
    if request.method == "POST":
        return go(services.copy_worksheet(worksheet, user=request.user, revision=frozen), "details")
    document = Document.from_json(frozen.document)
    if "format" in request.GET:
        headers, rows = as_table(document, frozen.ranking)
        return table_download(request, name=f"{document.name}, {frozen.name}", headers=headers, rows=rows)
    then, now = Report(document, frozen.ranking), Report(document_of(worksheet))
    found = comparison.differences(then, now)
    return show(
        request,
        worksheet,
        "revision",
        revision=frozen,
        then=then,
        now=now,
        setup=comparison.setup_changes(then.document, now.document),
        page=paginate(request, found, size=_ROWS_PER_PAGE),
        added=sum(one.then is None for one in found),
        removed=sum(one.now is None for one in found),
        edited=sum(bool(one.changes) for one in found),
    )
