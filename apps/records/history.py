"""From orders to events and lives: the one derivation that the pages, the API and the command share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.errors import RecordError, quoted
from apps.records.events import Draft, Event, Report, Review, merge
from apps.records.file_warnings import file_warnings
from apps.records.groups import Pool, build_groups
from apps.records.inspections import was_found
from apps.records.lives import WHOLE_ASSET, Group
from apps.records.meanings import is_cancelled
from apps.records.namesakes import overlaps
from apps.records.observation import AssetFacts, observe, stated_end
from apps.records.order import Order
from apps.records.positions import ARTICLE, Mention, arrange, main_sides
from apps.records.readings import Correction, Judge, Reading
from apps.records.rules import RuleSet
from apps.records.text import Finding
from apps.records.words import fold, is_plural, tidy
from apps.tables.bulk import without_collection

MAX_MERGE_DAYS = 365
_ZERO = Decimal(0)


@dataclass(frozen=True, slots=True)
class History:
    readings: tuple[Reading, ...]  # One per order, in the order given.
    events: tuple[Event, ...]  # Event n is events[n - 1].
    groups: tuple[Group, ...]  # One per class and component that has an event, by name.
    unmatched: int  # Orders that name no component and that no rule matches.
    unmatched_cost: Decimal
    warnings: tuple[str, ...]
    topics: Mapping[str, str] = field(default_factory=dict)  # Of the warnings that have a remedy.


@dataclass(frozen=True, slots=True)
class Reviewed(Correction):
    """A correction of an order that says something of its event too."""

    review: Review = field(default_factory=Review)


class _Names(dict[str, str]):
    """Maps a name to the first spelling that differed from it only in case or spacing."""

    def __init__(self, preferred: Iterable[str] = ()) -> None:
        self._first: dict[str, str] = {}
        for name in preferred:
            self._first.setdefault(fold(name), name)

    def __missing__(self, name: str) -> str:
        self[name] = self._first.setdefault(fold(name), tidy(name))
        return self[name]


@without_collection()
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
    warnings: dict[str, str] = {}
    asset_names = _Names(assets)
    class_names = _Names([*(facts.asset_class for facts in assets.values()), *(key[0] for key in quantities)])
    components = _Names(key[1] for key in quantities)
    facts = _asset_facts(orders, assets, asset_names, class_names, warnings)
    ends = {asset: stated_end(known, until, today) for asset, known in facts.items()}
    whole = _whole_assets(orders, asset_names)

    pools: dict[tuple[str, str], Pool] = {}
    dates: dict[str, list[datetime]] = {}
    judged: dict[int, tuple[str | None, Finding | None, str]] = {}
    general: dict[str, list[tuple[Order, str | None]]] = {}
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
            if not findings or whole_asset:
                general.setdefault(asset, []).append((order, kind))
            if not findings:
                unmatched, unmatched_cost = unmatched + 1, unmatched_cost + (order.cost or 0)
                reason = "unmatched"
            if kind is None:
                reason = "unknown-type" if order.type_word else "no-type"
            stated = bool(order.position or (correction and correction.position))
            own_mode = "" if not order.mode or judge.reader.mode(order.mode) else order.mode
            for finding in findings:
                key = (facts[asset].asset_class, components[finding.component])
                pool = pools.get(key) or pools.setdefault(key, Pool())
                if kind is None:
                    pool.untyped_renewals += finding.renewed
                else:
                    from_text = not order.component and not whole_asset
                    review = correction.review if isinstance(correction, Reviewed) else None
                    pool.reports.append(
                        Report(index, order, asset, kind, finding, from_text, stated, review, own_mode)
                    )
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
                mode=judge.mode(order, (found,) if found else ()),
            )
        )
    observed = [facts[asset] for asset in windows]
    warnings |= dict.fromkeys(file_warnings((), (), observed, 0, _ZERO), "no-class")
    warnings |= dict.fromkeys(file_warnings((), (), (), unmatched, unmatched_cost), "unmatched")
    warnings |= dict.fromkeys(file_warnings(orders, readings, (), 0, _ZERO), "")
    groups = build_groups(pools, windows, facts, general)
    topics = {sentence: topic for sentence, topic in warnings.items() if topic}
    return History(tuple(readings), events, groups, unmatched, unmatched_cost, tuple(warnings), topics)


def _asset_facts(
    orders: Sequence[Order],
    assets: Mapping[str, AssetFacts],
    asset_names: _Names,
    class_names: _Names,
    warnings: dict[str, str],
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
        sentence = (
            f"The orders give more than one class for {counted(len(torn), 'asset')}, such as "
            f"{quoted(torn[0])}; the most frequent is used."
        )
        warnings[sentence] = "no-class"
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
    pools: Mapping[tuple[str, str], Pool], judge: Judge, stated: Mapping[tuple[str, str], int]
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
    pools: Mapping[tuple[str, str], Pool], judge: Judge, stated: Mapping[tuple[str, str], int]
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
    pools: Mapping[tuple[str, str], Pool], merge_days: int | None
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
        reports, kind = draft.reports, draft.kind
        renewed = reports[0].finding.renewed or any(report.finding.renewed for report in reports)
        event = Event(
            number=number,
            asset=reports[0].asset,
            asset_class=key[0],
            component=key[1],
            position=draft.position,
            kind=kind,
            date=reports[0].order.date,
            renewed=renewed,
            orders=tuple([report.order.key for report in reports]),
            cost=sum([_share(report.order.cost, numbers[report.index], number) for report in reports], _ZERO),
            mode=draft.mode,
            near=reports[0].finding.near,
            found=renewed and kind == "failure" and was_found(reports),
            gaps=draft.gaps,
            confirmed=reports[0].review is not None and draft.confirmed,
        )
        events.append(event)
        pools[key].events.append(event)
    return tuple(events), numbers


def _share(cost: Decimal | None, numbers: list[int], number: int) -> Decimal:
    if cost is None or len(numbers) == 1:
        return cost or _ZERO
    share = round(cost / len(numbers), 2)
    return cost - share * (len(numbers) - 1) if number == numbers[0] else share
