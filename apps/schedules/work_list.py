"""A schedule's work on the calendar."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.equipment.checks import today
from apps.equipment.models import Clock
from apps.equipment.vocabulary import Units
from apps.kinds.schedule_result import Period
from apps.runs.models import Run
from apps.schedules.inputs import ACTIONS
from apps.schedules.models import System
from apps.schedules.report import Report
from apps.schedules.selectors import is_out_of_date, system_of
from apps.web.calendars import Entry, calendar_download
from apps.web.downloads import workbook_download
from apps.web.figures import figure

_ACTION_KEYS = ("none", "service", "repair", "replace")
_LONGEST_DAYS = 200 * 365


@dataclass(frozen=True)
class Job:
    date: date  # The first day of its period.
    period: int
    subsystem: str
    component: str
    action: str
    cost: float
    resource: float
    shutdown: bool  # The system stops in this period.
    locked: bool


def default_dates(run: Run, system: System | None) -> dict[str, Any]:
    unit = Units.of(run).clock
    usage = system.usage_per_day if system and system.unit == unit else None
    return {
        "starts_on": system.starts_on if system else today(run.plant),
        "usage_per_day": 1 if unit == Clock.DAYS else usage or (24 if unit == Clock.HOURS else None),
    }


class WorkList:
    def __init__(self, report: Report, *, starts_on: date, usage_per_day: float = 1) -> None:
        self.report, self.run, self.usage_per_day = report, report.table.run, usage_per_day
        days = report.result["interval"] / usage_per_day
        if days * report.result["periods"] > _LONGEST_DAYS:
            raise ValidationError(_("The work would run for over 200 years. Check the use per calendar day."))
        self.dates = [
            starts_on + timedelta(math.floor(at * days + 1e-9)) for at in range(report.result["periods"])
        ]

    def jobs(self) -> list[Job]:
        table = self.report.table
        return [
            Job(
                date=day,
                period=at + 1,
                subsystem=str(component.subsystem),
                component=str(component.id),
                action=_ACTION_KEYS[action],
                cost=component.cost[action - 1],
                resource=component.resource[action - 1],
                shutdown=table.result["by_period"][at]["shutdown"],
                locked=(row, at) in table.locked,
            )
            for at, day in enumerate(self.dates)
            for row, component in enumerate(table.given.components)
            if (action := table.schedule[row][at])
        ]

    def _staleness(self) -> list[str]:
        """A file outlives the page that would have said so."""
        system = system_of(self.run)
        stale = system is not None and is_out_of_date(self.run, system)
        return [_("Out of date: the system has changed since this run.")] if stale else []

    def workbook(self) -> HttpResponse:
        report = self.report
        keys = list(Period.model_fields)
        periods = zip(self.dates, report.result["by_period"], strict=True)
        rows = zip(report.given.components, report.table.schedule, strict=True)
        about = [(_("Result"), " ".join([report.headline, *report.remarks])), (_("Run"), self.run.pk)]
        about += [(name, f"{value} ({note})") for name, value, note in report.inputs]
        about.append((_("Use per calendar day"), f"{figure(self.usage_per_day, 9)} {report.units.ages}"))
        about += [(_("Take care"), warning) for warning in self._staleness() + report.warnings]
        sheets: dict[str, Any] = {
            "Work list": (list(Job.__annotations__), [list(vars(job).values()) for job in self.jobs()]),
            "Schedule": (
                ["subsystem", "component", *(day.isoformat() for day in self.dates)],
                [
                    [str(each.subsystem), str(each.id), *(_ACTION_KEYS[a] if a else None for a in row)]
                    for each, row in rows
                ],
            ),
            "Periods": (["date", *keys], [[day, *(each[key] for key in keys)] for day, each in periods]),
            "About": (["item", "value"], about),
        }
        return workbook_download(sheets, name=self._name)

    def calendar(self) -> HttpResponse:
        """One entry per period. A later schedule of the same system has the same keys, and replaces these."""
        origins, entries, notes = self.run.origins, [], [self.report.faults, *self._staleness()]
        owner = f"system-{origins['system_id']}" if "system_id" in origins else f"run-{self.run.pk}"
        for period, group in groupby(self.jobs(), key=lambda job: job.period):
            jobs = list(group)
            title = f"{self.run.title}: " + ngettext("%d job", "%d jobs", len(jobs)) % len(jobs)
            lines = [
                f"{ACTIONS[_ACTION_KEYS.index(job.action)]}: {job.component} ({job.subsystem})"
                for job in jobs
            ]
            entries.append(
                Entry(
                    key=f"schedule-{self.run.plant.slug}-{owner}-period-{period}",
                    title=_("%s, with a shutdown") % title if jobs[0].shutdown else title,
                    first_day=jobs[0].date,
                    text="\n".join(filter(None, [*lines, *notes])),
                )
            )
        return calendar_download(entries, name=self._name)

    @property
    def _name(self) -> str:
        return _("%s work list") % self.run.title
