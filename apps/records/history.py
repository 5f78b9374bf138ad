"""From orders to events and lives: the one derivation that the pages, the API and the command share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.doubts import doubts, reading_doubts
from apps.records.errors import RecordError, quoted
from apps.records.events import Draft, Event, Report, merge
from apps.records.file_warnings import file_warnings
from apps.records.lives import WHOLE_ASSET, Group, build_group
from apps.records.meanings import is_cancelled
from apps.records.namesakes import Overlap, overlaps
from apps.records.observation import AssetFacts, Window, observe, some_of, stated_end
from apps.records.order import Order
from apps.records.positions import ARTICLE, Arrangement, Mention, arrange, main_sides
from apps.records.readings import Correction, Judge, Reading
from apps.records.rules import RuleSet
from apps.records.text import Finding
from apps.records.words import fold, is_plural, tidy

MAX_MERGE_DAYS = 365
_MOST_UNTYPED_SHARE = 0.25
_YEAR = timedelta(days=365.25)
_ZERO = Decimal(0)


@dataclass(frozen=True, slots=True)
class History:
    readings: tuple[Reading, ...]  # One per order, in the order given.
    events: tuple[Event, ...]  # Event n is events[n - 1].
    groups: tuple[Group, ...]  # One per class and component that has an event, by name.
    unmatched: int  # Orders that name no component and that no rule matches.
    unmatched_cost: Decimal
    warnings: tuple[str, ...]


class _Names(dict[str, str]):
    """Maps a name to the first spelling that differed from it only in case or spacing."""

    def __init__(self, preferred: Iterable[str] = ()) -> None:
        self._first: dict[str, str] = {}
        for name in preferred:
            self._first.setdefault(fold(name), name)

    def __missing__(self, name: str) -> str:
        self[name] = self._first.setdefault(fold(name), tidy(name))
        return self[name]


@dataclass(slots=True)
class _Pool:
    """The reports on one component in one class."""

    reports: list[Report] = field(default_factory=list)
    untyped_renewals: int = 0
    merge_days: int = 0
    arrangement: Arrangement = field(default_factory=Arrangement)
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overlaps: list[Overlap] = field(default_factory=list)


def derive(
    orders: Iterable[Order],
    *,
    rules: RuleSet,
    types: Mapping[str, str] | None = None,
    assets: Mapping[str, AssetFacts] | None = None,
    quantities: Mapping[tuple[str, str], int] | None = None,
    corrections: Mapping[str, Correction] | None = None,
    merge_days: int | None = None,
    until: date | None = None,
    today: date | None = None,
) -> History:
    """Read orders into events, and events into lives in days.

    `types` maps the site's type words to their meanings. `quantities`, by (class, component), holds only
    what a person has stated: 1 turns sides off, and more than the orders tell apart means like parts.
    `corrections` go by order key. `merge_days` defaults to 7 for a component read from text, else 0.
    `until` ends every asset's observation; without it, orders dated after `today` make no event.
    Names come back as `assets` and `quantities` spell them. Raises RecordError for a bad argument.
    """
    if merge_days is not None and not 0 <= merge_days <= MAX_MERGE_DAYS:
        raise RecordError(f"merge_days must be 0 to {MAX_MERGE_DAYS}, not {merge_days}.", field="merge_days")
    orders, assets, quantities = list(orders), assets or {}, quantities or {}
    corrections, today = corrections or {}, today or date.today()
    judge = Judge(rules, types or {}, orders)
    warnings: list[str] = []
    asset_names = _Names(assets)
    class_names = _Names([*(facts.asset_class for facts in assets.values()), *(key[0] for key in quantities)])
    components = _Names(key[1] for key in quantities)
    facts = _asset_facts(orders, assets, asset_names, class_names, warnings)
    ends = {asset: stated_end(known, until, today) for asset, known in facts.items()}
    whole = _whole_assets(orders, asset_names)

    pools: dict[tuple[str, str], _Pool] = {}
    dates: dict[str, list[datetime]] = {}
    judged: dict[int, tuple[str | None, Finding | None, str]] = {}
    unmatched, unmatched_cost = 0, _ZERO
    for index in sorted(range(len(orders)), key=lambda index: (orders[index].date, orders[index].key)):
        order = orders[index]
        asset, correction = asset_names[order.asset], corrections.get(order.key)
        kind = judge.kind(order, correction)
        whole_asset = asset in whole and not order.text
        findings = judge.findings(order, kind, correction, whole_asset=whole_asset)
        reason = _left_out(order, correction, ends[asset], until, today)
        if not reason:
            dates.setdefault(asset, []).append(order.date)
            if not findings:
                unmatched, unmatched_cost = unmatched + 1, unmatched_cost + (order.cost or 0)
                reason = "unmatched"
            if kind is None:
                reason = "unknown-type" if order.type_word else "no-type"
            stated = bool(order.position or (correction and correction.position))
            for finding in findings:
                key = (facts[asset].asset_class, components[finding.component])
                pool = pools.get(key) or pools.setdefault(key, _Pool())
                if kind is None:
                    pool.untyped_renewals += finding.renewed
                else:
                    from_text = not order.component and not whole_asset
                    pool.reports.append(Report(index, order, asset, kind, finding, from_text, stated))
        judged[index] = (kind, findings[0] if findings else None, reason)

    pools = {key: pool for key, pool in pools.items() if pool.reports}
    counts = {(class_names[c], components[p]): n for (c, p), n in quantities.items()}
    _arrange(pools, judge, counts)
    _find_overlaps(pools, judge, counts)
    events, numbers = _events(pools, merge_days)
    windows = observe(dates, facts, until=until, today=today, warnings=warnings)
    readings = []
    for index, order in enumerate(orders):
        kind, found, reason = judged[index]
        positions = main_sides(found.positions) if found else ()
        if found and positions == (ARTICLE,) and not order.position:
            own = pools.get((facts[asset_names[order.asset]].asset_class, components[found.component]))
            positions = positions if own and "letter" in own.arrangement.axes else ()
        readings.append(
            Reading(
                key=order.key,
                line=order.line,
                asset=asset_names[order.asset],
                component=components[found.component] if found else "",
                positions=positions,
                kind=kind,
                renewed=bool(found and found.renewed) and reason != "cancelled",
                events=tuple(numbers.get(index, ())),
                reason=reason,
            )
        )
    warnings += file_warnings(
        orders, readings, [facts[asset] for asset in windows], unmatched, unmatched_cost
    )
    groups = _groups(pools, windows, facts)
    return History(tuple(readings), events, groups, unmatched, unmatched_cost, tuple(warnings))


def _asset_facts(
    orders: Sequence[Order],
    assets: Mapping[str, AssetFacts],
    asset_names: _Names,
    class_names: _Names,
    warnings: list[str],
) -> dict[str, AssetFacts]:
    """Facts for every asset. Its class is the registry's, else the one that most of its orders give."""
    classes: dict[str, Counter[str]] = {}
    for (asset, asset_class), count in Counter((order.asset, order.asset_class) for order in orders).items():
        votes = classes.setdefault(asset_names[asset], Counter())
        if asset_class:
            votes[class_names[asset_class]] += count
    facts = {asset_names[asset]: known for asset, known in assets.items()}
    torn = []
    for asset in {**facts, **classes}:
        known, votes = facts.get(asset, AssetFacts()), classes.get(asset, Counter())
        if not known.asset_class and len(votes) > 1:
            torn.append(asset)
        voted = max(sorted(votes), key=votes.__getitem__, default="")
        facts[asset] = replace(known, asset_class=class_names[known.asset_class or voted])
    if torn:
        warnings.append(
            f"The orders give more than one class for {counted(len(torn), 'asset')}, such as "
            f"{quoted(torn[0])}; the most frequent is used."
        )
    return facts


def _whole_assets(orders: Sequence[Order], asset_names: _Names) -> set[str]:
    """The assets whose orders mostly name no part. On any other, such an order is a gap in the records."""
    balance: Counter[str] = Counter()
    for order in orders:
        bare = fold(order.component) == fold(WHOLE_ASSET) if order.component else not order.text
        balance[asset_names[order.asset]] += 1 if bare else -1
    return {asset for asset, lead in balance.items() if lead > 0}


def _left_out(
    order: Order,
    correction: Correction | None,
    end: tuple[datetime, str] | None,
    until: date | None,
    today: date,
) -> str:
    if order.repeat:
        return "repeat"
    if correction and correction.excluded:
        return "excluded"
    if order.status and is_cancelled(order.status):
        return "cancelled"
    if end and order.date.date() > end[0].date():
        return "after-end"
    # A day's grace, as the plant's clock may be ahead of this machine's.
    return "future" if until is None and order.date.toordinal() > today.toordinal() + 1 else ""


def _arrange(
    pools: Mapping[tuple[str, str], _Pool], judge: Judge, stated: Mapping[tuple[str, str], int]
) -> None:
    vocabulary = judge.reader.vocabulary
    renewed = {
        (asset_class, report.finding.component)
        for (asset_class, _), pool in pools.items()
        for report in pool.reports
        if report.finding.renewed
    }
    for (asset_class, component), pool in pools.items():
        quantity = stated.get((asset_class, component))
        if quantity is not None and quantity < 1:
            raise RecordError(f"The quantity of {quoted(component)} must be 1 or more.", field="quantity")
        first = pool.reports[0].finding.component
        parts = vocabulary.parts.get(first, "auto")
        if not any(report.from_text for report in pool.reports):
            # A component column is the site's own word that this is one part, unless it says "teeth".
            usual = {vocabulary.parts[found.component] for found in judge.reader.read(component)}
            parts = "auto"
            if "several" in usual and quantity is None and not any(r.stated_position for r in pool.reports):
                if is_plural(component):
                    parts = "several"
                else:
                    pool.notes.append(
                        "Taken as one part per asset. If there are several, state the quantity."
                    )
        elif (
            parts == "auto"
            and sum((asset_class, kind) in renewed for kind in vocabulary.kinds.get(first, ())) > 1
        ):
            parts = "several"  # Where water pumps and fan pumps are replaced, "the pump" is any of them.
        mentions = [
            Mention(report.asset, report.finding.positions, report.finding.renewed, report.stated_position)
            for report in pool.reports
            if not report.finding.near
        ]
        pool.arrangement = arrange(mentions, parts=parts, quantity=quantity)


def _find_overlaps(
    pools: Mapping[tuple[str, str], _Pool], judge: Judge, stated: Mapping[tuple[str, str], int]
) -> None:
    by_class: dict[str, dict[str, list[Report]]] = {}
    for (asset_class, component), pool in pools.items():
        if renewals := [report for report in pool.reports if report.finding.renewed]:
            by_class.setdefault(asset_class, {})[component] = renewals
    for asset_class, renewed in by_class.items():
        own = {component for component in renewed if (asset_class, component) in stated}
        for overlap in overlaps(renewed, judge.reader, stated=own):
            pools[asset_class, overlap.component].overlaps.append(overlap)


def _events(
    pools: Mapping[tuple[str, str], _Pool], merge_days: int | None
) -> tuple[tuple[Event, ...], dict[int, list[int]]]:
    """The events in order of date, and their numbers for each order's index."""
    drafts: list[tuple[Draft, tuple[str, str]]] = []
    for key, pool in pools.items():
        pool.merge_days = max(report.window(merge_days) for report in pool.reports)
        drafts += ((draft, key) for draft in merge(pool.reports, pool.arrangement, merge_days))
    drafts.sort(key=lambda d: (d[0].reports[0].order.date, d[0].reports[0].asset, d[1], d[0].position))
    numbers: dict[int, list[int]] = {}
    for number, (draft, _) in enumerate(drafts, 1):
        for report in draft.reports:
            numbers.setdefault(report.index, []).append(number)
    events = []
    for number, (draft, key) in enumerate(drafts, 1):
        reports = draft.reports
        event = Event(
            number=number,
            asset=reports[0].asset,
            asset_class=key[0],
            component=key[1],
            position=draft.position,
            kind=draft.kind,
            date=reports[0].order.date,
            renewed=any(report.finding.renewed for report in reports),
            orders=tuple([report.order.key for report in reports]),
            cost=sum([_share(report.order.cost, numbers[report.index], number) for report in reports], _ZERO),
            mode=next((report.order.mode for report in reports if report.order.mode), ""),
            near=reports[0].finding.near,
        )
        events.append(event)
        pools[key].events.append(event)
    return tuple(events), numbers


def _share(cost: Decimal | None, numbers: list[int], number: int) -> Decimal:
    if cost is None or len(numbers) == 1:
        return cost or _ZERO
    share = round(cost / len(numbers), 2)
    return cost - share * (len(numbers) - 1) if number == numbers[0] else share


def _groups(
    pools: Mapping[tuple[str, str], _Pool], windows: Mapping[str, Window], facts: Mapping[str, AssetFacts]
) -> tuple[Group, ...]:
    years: dict[str, float] = {}
    known_age: dict[str, dict[str, Window]] = {}
    for asset, window in windows.items():
        asset_class = facts[asset].asset_class
        years[asset_class] = years.get(asset_class, 0.0) + (window.end - window.start) / _YEAR
        if window.new_on:
            known_age.setdefault(asset_class, {})[asset] = window
    groups = []
    for (asset_class, component), pool in pools.items():
        cautions = []
        if component == WHOLE_ASSET:
            cautions.append(
                "The orders name no component, so each failure or preventive order is taken to renew the "
                "whole asset. Several parts that wear out look like random failures when seen as one."
            )
        untyped = withheld = ""
        if pool.untyped_renewals:
            untyped = (
                f"Not used: {counted(pool.untyped_renewals, 'replacement')} of unknown type. "
                "A life that spans one is too long."
            )
            cautions.append(untyped)
        unknown = Counter(r.finding.doubt for r in pool.reports if r.finding.doubt and r.finding.near)
        if unknown and not pool.arrangement.several:
            words = ", ".join(quoted(word) for word, _ in unknown.most_common(5))
            pool.notes.append(
                f"In {counted(unknown.total(), 'order')}, a word that no rule knows ({words}) is taken for a "
                "small part that was replaced. If it names no part, add it to the filler words."
            )
        members = {event.asset: windows[event.asset] for event in pool.events if event.asset in windows}
        group = build_group(
            asset_class=asset_class,
            component=component,
            events=pool.events,
            arrangement=pool.arrangement,
            windows=dict(sorted((members | known_age.get(asset_class, {})).items())),
            asset_years=years.get(asset_class, 0.0),
            notes=pool.notes,
        )
        grave = next((overlap.message for overlap in pool.overlaps if overlap.grave), "")
        group = replace(group, cannot_fit=group.cannot_fit or grave)
        cautions += reading_doubts(pool.reports, pool.arrangement)
        if not group.cannot_fit:
            cautions += (overlap.message for overlap in pool.overlaps)
            cautions += doubts(group, pool.events, pool.reports)
            if idle := sorted({life.asset for life in group.lives if not windows[life.asset].has_orders}):
                cautions.append(
                    f"Counted as running all the time, with no order at all: {some_of(idle)}. If they stood "
                    "idle, or their orders are missing, lives look too long and wear-out is hidden."
                )
        if pool.untyped_renewals > _MOST_UNTYPED_SHARE * (pool.untyped_renewals + group.renewals):
            withheld = f"{untyped} That is too many to advise an age: say what their type means."
        groups.append(replace(group, merge_days=pool.merge_days, cautions=tuple(cautions), withheld=withheld))
    return tuple(sorted(groups, key=lambda group: (group.name.casefold(), group.name)))
