"""Dated work as an iCalendar file (RFC 5545)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.http import HttpResponse
from django.utils import timezone

from apps.tables.cells import visible
from apps.web.downloads import file_download


@dataclass(frozen=True)
class Entry:
    """Work that takes whole days."""

    key: str  # The same for the same work in every download, so that a calendar moves it and adds no twin.
    title: str
    first_day: date
    last_day: date | None = None
    text: str = ""


def calendar_download(entries: Iterable[Entry], *, name: str) -> HttpResponse:
    """`name` names the calendar and, with an ending, the file."""
    from icalendar import Calendar, Event  # Only these downloads need it.

    calendar, now = Calendar(), timezone.now()
    calendar.add("prodid", "-//maintsite//maintsite//EN")
    calendar.add("version", "2.0")
    calendar.add("name", visible(name))
    for entry in entries:
        event = Event()
        event.add("uid", f"{entry.key}@maintsite")
        event.add("dtstamp", now)
        event.add("dtstart", entry.first_day)
        event.add("dtend", (entry.last_day or entry.first_day) + timedelta(1))  # The end is exclusive.
        event.add("summary", visible(entry.title))
        event.add("transp", "TRANSPARENT")
        if entry.text:
            event.add("description", visible(entry.text))
        calendar.add_component(event)
    return file_download(calendar.to_ical(), name=f"{name}.ics", content_type="text/calendar; charset=utf-8")
