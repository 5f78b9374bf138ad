from datetime import date

from icalendar import Calendar

from apps.web.calendars import Entry, calendar_download


def test_an_entry_spans_its_days_and_its_text_stays_text():
    title = "Pump; 1, پمپ\nEND:VEVENT\nBEGIN:VEVENT"
    entries = [Entry("a", title, date(2026, 2, 27), date(2026, 2, 28)), Entry("b", "Fan", date(2026, 3, 5))]
    response = calendar_download(entries, name="Due")
    first, second = Calendar.from_ical(response.content).walk("VEVENT")
    assert (first["summary"], first.start, first.end) == (title, date(2026, 2, 27), date(2026, 3, 1))
    assert (second["uid"], second.end) == ("b@maintsite", date(2026, 3, 6))
    assert response["Content-Disposition"] == 'attachment; filename="Due.ics"'
