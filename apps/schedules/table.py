"""A run's schedule as it stands now: the frozen result, with the cells that people have set since."""

from functools import cached_property
from typing import Any

from apps.kinds import KINDS
from apps.kinds.schedule import ScheduleInput
from apps.kinds.schedule_study import described
from apps.methods.schedule import evaluate
from apps.runs.models import Run
from apps.schedules.models import Edit


class Table:
    """For a run that is done and has a schedule. Rows and periods count from 0."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.found: dict[str, Any] = run.result or {}
        self.given: ScheduleInput = KINDS["schedule"].validate(run.input)
        self.schedule: list[list[int]] = [list(row) for row in self.found["schedule"]]
        self.locked = set(self.given.system.locks)
        self.changed: set[tuple[int, int]] = set()
        edits = list(Edit.objects.filter(run=run))
        self.has_edits = bool(edits)
        for edit in edits:
            cell = (edit.row, edit.period)
            if edit.action != self.schedule[edit.row][edit.period]:
                self.schedule[edit.row][edit.period] = edit.action
                self.changed.add(cell)
            (self.locked.add if edit.locked else self.locked.discard)(cell)

    @classmethod
    def of(cls, run: Run | None) -> "Table | None":
        return cls(run) if run and run.result and run.result["schedule"] else None

    @cached_property
    def result(self) -> dict[str, Any]:
        """The run's result, with the figures of the table as it stands."""
        if not self.changed:
            return self.found
        return self.found | described(self.schedule, evaluate(self.given.system, self.schedule))

    @property
    def locks(self) -> list[dict[str, Any]]:
        """As the computation takes them."""
        return [
            {"component": self.given.components[row].id, "period": at + 1, "action": self.schedule[row][at]}
            for row, at in sorted(self.locked)
        ]
