from django.urls import reverse

from apps.fmea.document import Document, Line
from apps.fmea.scales import default_scales


def numeric(*ratings, **details):
    """A worksheet of modes M1, M2... from their severity, occurrence and detection."""
    scales = default_scales(rate_in="numbers")
    lines = [Line(agreed=dict(zip(scales.keys, given, strict=False))) for given in ratings]
    for number, line in enumerate(lines, start=1):
        line.texts |= {"item": "Pump", "name": f"M{number}"}
    return Document("Pumps", scales, lines=lines, **details)


def at(worksheet, page="grid", *args):
    return reverse(f"fmea:{page}", args=[worksheet.plant.slug, worksheet.pk, *args])


def send(session, url, *edits, **more):
    """Edits are (row, field, value, was)."""
    cells = [dict(zip(("row", "field", "value", "was"), edit, strict=True)) for edit in edits]
    response = session.post(url, {"edits": cells, **more}, content_type="application/json")
    assert response.status_code == 200
    return response.json()


def as_typed(form):
    """What a browser would send back for a form that nobody touched."""
    return {field.html_name: field.value() for field in form if field.value() not in (None, False)}
