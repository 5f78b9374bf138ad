"""Matches a plan's rows to classes, components and assets, and gathers rows with one policy into a task."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from apps.records.errors import RecordError, quoted
from apps.records.plan import PlanRow, lines_words
from apps.records.plan_columns import BELIEFS, FIGURES
from apps.records.rules import RuleSet
from apps.records.text import TextReader
from apps.records.words import fold
from apps.tables.errors import listed


@dataclass(frozen=True, slots=True)
class PlanTask:
    """The rows of one component that state one policy, and the assets that follow it."""

    row: PlanRow  # The class's own row if it is among them, with the figures of all the component's rows.
    places: tuple[int, ...]  # Of its rows, in the plan.
    assets: tuple[str, ...]


def match_plan(
    rows: Sequence[PlanRow],
    *,
    assets: Mapping[str, str],
    components: Iterable[tuple[str, str]],
    rules: RuleSet,
) -> list[PlanRow]:
    """The rows with their names as the plant spells them, or with a `problem`.

    `assets` gives each asset's class, and `components` holds (class, component); "" is no class.
    """
    matcher = _Matcher(assets, components, rules)
    matched = []
    for row in rows:
        try:
            matched.append(row if row.problem else matcher.match(row))
        except RecordError as error:
            matched.append(replace(row, problem=error.message))
    for places in _by_component(matched).values():
        for place, problem in _conflicts(matched, places).items():
            matched[place] = replace(matched[place], problem=problem)
    return matched


def plan_tasks(rows: Sequence[PlanRow], assets: Mapping[str, str]) -> list[PlanTask]:
    """The tasks of matched rows. A row for a class covers those of its assets that have none of their own.

    Its limit holds for those too, unless they state one. A task that cannot be held to it has a `problem`.
    """
    members: dict[str, list[str]] = {}
    for asset, asset_class in sorted(assets.items()):
        members.setdefault(asset_class, []).append(asset)
    tasks = []
    for (asset_class, _), places in _by_component(rows).items():
        shared = {
            name: next((value for at in places if (value := getattr(rows[at], name)) is not None), None)
            for name in (*FIGURES, *BELIEFS)
        }
        scale_clock = next((rows[at].clock for at in places if rows[at].scale_low), None)
        general = next((rows[at] for at in places if not rows[at].asset), None)
        own = {rows[at].asset for at in places}
        by_policy: dict[tuple[object, ...], list[int]] = {}
        for at in sorted(places, key=lambda at: bool(rows[at].asset)):
            by_policy.setdefault(rows[at].policy, []).append(at)
        for alike in by_policy.values():
            covered = {rows[at].asset for at in alike}
            if "" in covered:
                covered.update(asset for asset in members.get(asset_class, ()) if asset not in own)
            row = replace(rows[alike[0]], **shared)  # type: ignore[arg-type]
            row = _under_limit(row, general)
            if row.clock != scale_clock:
                row = replace(row, scale_low=None, scale_high=None)
            tasks.append(PlanTask(row, tuple(alike), tuple(sorted(covered - {""}))))
    return tasks


def _under_limit(row: PlanRow, general: PlanRow | None) -> PlanRow:
    if row.limit or general is None or not general.limit:
        return row
    if row.interval and row.clock != general.clock:
        why = f"Its class has a limit in {general.clock}, so an interval in {row.clock} needs one too."
        return replace(row, problem=why)
    unit = row.unit if row.interval else general.unit
    return replace(
        row, limit=general.limit, limit_reason=general.limit_reason, clock=general.clock, unit=unit
    )


def _by_component(rows: Sequence[PlanRow]) -> dict[tuple[str, str], list[int]]:
    places: dict[tuple[str, str], list[int]] = {}
    for place, row in enumerate(rows):
        if not row.problem:
            places.setdefault((row.asset_class, row.component), []).append(place)
    return places


def _conflicts(rows: Sequence[PlanRow], places: Sequence[int]) -> dict[int, str]:
    for name in (*FIGURES, *BELIEFS):
        stated = {value: rows[at].line for at in places if (value := getattr(rows[at], name)) is not None}
        if len(stated) > 1:
            where = lines_words(sorted(stated.values()))
            return dict.fromkeys(places, f"Conflict: {where} give this component more than one {name}.")
    by_asset: dict[str, list[int]] = {}
    for at in places:
        by_asset.setdefault(rows[at].asset, []).append(at)
    problems: dict[int, str] = {}
    for twins in (twins for twins in by_asset.values() if len(twins) > 1):
        if len({(rows[at].policy, rows[at].number) for at in twins}) > 1:
            where = lines_words([rows[at].line for at in twins])
            problems |= dict.fromkeys(twins, f"Conflict: {where} give the same part more than one task.")
        else:
            problems |= dict.fromkeys(twins[1:], f"It repeats line {rows[twins[0]].line}, which counts once.")
    return problems


def _asset_key(name: str) -> str:
    """SAP pads numbers with zeros in some lists and not in others, and spreadsheets add ".0"."""
    name = name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name
    return name.lstrip("0") if name.isdecimal() else fold(name)


class _Matcher:
    def __init__(
        self, assets: Mapping[str, str], components: Iterable[tuple[str, str]], rules: RuleSet
    ) -> None:
        self._classes_of, self._reader = assets, TextReader(rules)
        self._assets: dict[str, list[str]] = {}
        for asset in assets:
            self._assets.setdefault(_asset_key(asset), []).append(asset)
        self._components: dict[str, dict[str, str]] = {}
        self._classes = {fold(name): name for name in assets.values()}
        for asset_class, component in components:
            self._components.setdefault(fold(component), {})[asset_class] = component
            self._classes[fold(asset_class)] = asset_class

    def match(self, row: PlanRow) -> PlanRow:
        asset, asset_class = "", None
        if row.asset:
            alike = self._assets.get(_asset_key(row.asset), [])
            alike = [name for name in alike if fold(name) == fold(row.asset)] or alike
            if len(alike) != 1:
                raise RecordError(f"The asset {quoted(row.asset)} is not known.")
            asset, asset_class = alike[0], self._classes_of[alike[0]]
            if row.asset_class and fold(row.asset_class) != fold(asset_class):
                actual = f"the class {quoted(asset_class)}" if asset_class else "no class"
                raise RecordError(f"The asset {quoted(asset)} has {actual}, not {quoted(row.asset_class)}.")
        elif row.asset_class and (asset_class := self._classes.get(fold(row.asset_class))) is None:
            hint = "" if any(self._classes) else " No asset has a class: leave it blank."
            raise RecordError(f"The class {quoted(row.asset_class)} is not known.{hint}")
        name = row.component or self._named_by(row.text)
        holders = self._holders(name, asset_class)
        if not holders and len(found := self._reader.read(name)) == 1:
            plain = not (found[0].near or found[0].positions or found[0].qualifier or found[0].doubt)
            holders = self._holders(found[0].component, asset_class) if plain else {}
        if not holders:
            where = f" in the class {quoted(asset_class)}" if asset_class else ""
            raise RecordError(f"No component {quoted(name)} is known{where}.")
        if len(holders) > 1 and "" not in holders:
            raise RecordError(
                f"Several classes have a {quoted(name)}: {listed(sorted(holders), 5)}. Say which."
            )
        asset_class = min(holders)
        return replace(row, asset=asset, asset_class=asset_class, component=holders[asset_class])

    def _holders(self, component: str, asset_class: str | None) -> dict[str, str]:
        holders = self._components.get(fold(component), {})
        if asset_class is None:
            return holders
        return {asset_class: holders[asset_class]} if asset_class in holders else {}

    def _named_by(self, text: str) -> str:
        if not text:
            raise RecordError("It names no component.")
        renewed = sorted({found.component for found in self._reader.read(text) if found.renewed})
        if len(renewed) > 1:
            raise RecordError(f"{quoted(text)} replaces {listed(renewed)}. Give each a row of its own.")
        if not renewed:
            raise RecordError(
                f"{quoted(text)} names no replacement of a known part. If it renews one, name that in a "
                'column "component".'
            )
        return renewed[0]
