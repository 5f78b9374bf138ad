"""The derived rows that are visible: those of the plant's current analysis."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet, Subquery

from apps.accounts.models import Plant
from apps.history import stamps
from apps.history.analysis.forms import CorrectionForm, ExclusionForm
from apps.history.analysis.models import Analysis, Assessment, Correction, Event, Life, Reading
from apps.history.intake.models import Order
from apps.records import REASONS
from apps.web.memory import remembered


def current_analysis(plant: Plant) -> Analysis | None:
    return Analysis.objects.filter(plant=plant, current=True).first()


def _current(plant: Plant) -> dict[str, Any]:
    # A subquery, not an id read beforehand: the analysis may be replaced between two queries.
    return {"analysis": Subquery(Analysis.objects.filter(plant=plant, current=True).values("pk")[:1])}


def current_readings(plant: Plant) -> QuerySet[Reading]:
    """One for each order. To count a repeated order once, exclude `reason="repeat"`."""
    return Reading.objects.filter(**_current(plant))


def current_events(plant: Plant) -> QuerySet[Event]:
    return Event.objects.filter(**_current(plant))


def current_lives(plant: Plant) -> QuerySet[Life]:
    """Fit those of one component and clock only if their assessment's `cannot_fit` is blank."""
    return Life.objects.filter(**_current(plant))


def current_assessments(plant: Plant) -> QuerySet[Assessment]:
    return Assessment.objects.filter(**_current(plant)).defer("charts", "cases")


def kept_assessments(plant: Plant) -> list[Assessment]:
    """All of them, for the pages that rank or count by what is in their results. Do not change them."""
    rows = current_assessments(plant).select_related("plant").order_by("pk")
    return remembered((plant.pk, "assessments"), stamps.of_advice(plant), lambda: list(rows))


@dataclass(frozen=True)
class OrderReading:
    order: Order
    reading: Reading | None  # None until the order has been analysed.
    outdated: bool  # Something has changed since it was read.
    why_no_event: str
    events: list[Event]
    exclusion: Correction | None
    correction: Correction | None
    exclusion_form: ExclusionForm
    correction_form: CorrectionForm


def order_reading(order: Order) -> OrderReading:
    """For `{% include "history/analysis/_order_reading.html" with reading=... %}`."""
    plant = order.plant
    analysis = current_analysis(plant)
    reading = current_readings(plant).filter(order=order).select_related("component").first()
    events = current_events(plant).filter(orders=order).select_related("component").order_by("pk")
    corrections = Correction.objects.filter(plant=plant, order_key=order.key).select_related("created_by")
    by_effect = {row.excluded: row for row in corrections}
    return OrderReading(
        order=order,
        reading=reading,
        outdated=bool(reading and analysis and not analysis.reflects(plant)),
        why_no_event=REASONS.get(reading.reason, "") if reading else "",
        events=list(events),
        exclusion=by_effect.get(True),
        correction=by_effect.get(False),
        exclusion_form=ExclusionForm(),
        correction_form=CorrectionForm.of(by_effect.get(False)),
    )
