"""What a system's page shows before any search: its structure, stage 1, and what stands in the way."""

from typing import Any

from django.utils.translation import gettext as _

from apps.kinds import KINDS, InvalidInput, Problem
from apps.kinds.schedule import ScheduleInput, peak_of
from apps.kinds.schedule_study import warnings_of
from apps.methods.schedule import reach
from apps.methods.schedule.periods import Peak, rounded_down, whole_periods
from apps.schedules import inputs
from apps.schedules.models import Block, System
from apps.schedules.registry import Registry


class Stage:
    def __init__(self, system: System) -> None:
        self.system = system
        self.blocks = inputs.blocks_of(system)
        self.given: ScheduleInput | None = None
        self.problem = ""
        self.incomplete = [block for block in self.blocks if inputs.missing(block, system)]
        if self.blocks and not self.incomplete:
            try:
                self.given = KINDS["schedule"].validate(
                    inputs.input_of(system, self.blocks) | {"unit": system.unit}
                )
            except InvalidInput as error:
                self.problem = in_words(error.problems[0])
        self.reach = reach(self.given.system) if self.given else None
        self.peaks = [self._peak(block) for block in self.blocks]
        self.advised = min((peak.interval for peak in self.peaks if peak), default=None)
        registry = Registry.under(system, self.blocks)
        self.changes = registry.changes(self.blocks)
        self.warnings = (warnings_of(self.given) if self.given else []) + registry.all_cautions(self.blocks)

    def _peak(self, block: Block) -> Peak | None:
        figures = block.figures
        if not {"scale", "shape"} <= figures.keys():
            return None
        factor = self.system.settings["cm_time_factor"]
        return peak_of(figures["scale"], figures["shape"], figures.get("pm_time"), factor)

    @property
    def can_search(self) -> bool:
        return self.reach is not None and self.reach.reaches_floor

    @property
    def advised_periods(self) -> int | None:
        return whole_periods(self.system.settings["horizon"], self.advised) if self.advised else None

    @property
    def uncovered(self) -> float:
        assert self.given
        return max(round(self.given.horizon - self.given.system.interval * self.given.system.periods, 6), 0)

    @property
    def longest_interval(self) -> float | None:
        return (
            rounded_down(self.reach.longest_interval) if self.reach and self.reach.longest_interval else None
        )

    @property
    def subsystems(self) -> list[dict[str, Any]]:
        weakest = self.reach.weakest_subsystem if self.reach else None
        groups = inputs.by_subsystem(self.blocks)
        return [
            {"name": name, "blocks": blocks, "weakest": name == weakest and len(groups) > 1}
            for name, blocks in groups.items()
        ]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "block": block,
                "peak": peak,
                "missing": [inputs.FIGURES[name][0] for name in inputs.missing(block, self.system)],
                "costs": [block.figures.get(name) for name in inputs.COSTS],
                "resources": [block.figures.get(name) for name in inputs.RESOURCES],
            }
            for block, peak in zip(self.blocks, self.peaks, strict=True)
        ]


def in_words(problem: Problem) -> str:
    """A refusal of a stored system, whose single figures have all been checked."""
    subjects = {("interval",): _("The length of a period"), ("periods",): _("The number of periods")}
    return f"{subjects[problem.path]} {problem.message}." if problem.path in subjects else f"{problem}."
