"""Points out the orders that an engineer should read before trusting a component's fit."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from apps.methods.figures import counted
from apps.records.errors import quoted
from apps.records.events import Event, Report
from apps.records.lives import Group
from apps.records.positions import Arrangement
from apps.tables.errors import first_of

_SHORT_DAYS = 45
_SHORT_SHARE = 0.1  # Of the median life.
_FEWEST_PRICES = 3
_MOST_EXAMPLES = 3
_MANY = 0.1  # Of a component's orders.

DOUBTS = ("short", "planned", "not-worn", "together", "found-failed", "dear", "rework", "no-side")
_NOT_WORN = re.compile(
    r"\b(?:accident\w*|collision|(?:hit|struck) by|vandal\w*|lightning|stolen|upgrade\w*|precaution\w*"
    r"|(?:scheduled|planned|routine) (?:change\w*|replace\w*|c/o)|due (?:on )?hours)\b",
    re.IGNORECASE,
)
_FAILED = re.compile(r"\b(?:failed|broken|seized|snapped|blown|burnt|burst|collapsed|u/s)\b", re.IGNORECASE)


def suspects(group: Group, events: Sequence[Event], reports: Sequence[Report]) -> dict[str, list[Event]]:
    """For each of DOUBTS, one component's events that may have been misread so."""
    found: dict[str, list[Event]] = {doubt: [] for doubt in DOUBTS}
    closing = {life.closed_by: life for life in group.lives if life.failed}
    failures = [event for event in events if event.number in closing]
    if not failures:
        return found
    renewing = [report for report in reports if report.finding.renewed]

    def holding(among: Sequence[Event], keys: set[str]) -> list[Event]:
        return [event for event in among if not keys.isdisjoint(event.orders)] if keys else []

    found["planned"] = holding(failures, {r.order.key for r in renewing if r.kind == "preventive"})
    found["not-worn"] = holding(failures, {r.order.key for r in renewing if _NOT_WORN.search(r.order.text)})
    days = Counter((event.asset, event.date.date()) for event in failures)
    found["together"] = [event for event in failures if days[event.asset, event.date.date()] > 1]
    limit = min(_SHORT_DAYS, _SHORT_SHARE * median(life.age for life in group.lives))
    found["short"] = [event for event in failures if closing[event.number].age < limit]
    worded = {r.order.key for r in renewing if r.kind != "failure" and _FAILED.search(r.order.text)}
    found["found-failed"] = [event for event in holding(events, worded) if event.kind != "failure"]
    prices = [event.cost for event in events if event.renewed and event.cost > 0]
    if len(prices) >= _FEWEST_PRICES:
        least = median(prices) / 2
        found["dear"] = [e for e in events if not (e.renewed or e.near) and e.cost >= least]
    found["rework"] = [event for event in events if event.gaps]
    unplaced = {life.closed_by for life in group.lives if life.ended == "side-unknown"}
    found["no-side"] = [event for event in events if event.number in unplaced]
    return found


def doubts(group: Group, found: Mapping[str, list[Event]]) -> Iterator[str]:
    """Cautions on one component. They change no life: only a person can tell what such orders meant."""
    lives = group.lives
    failures = [life for life in lives if life.failed]
    if not failures:
        return

    asset, most = next(iter(group.failures_by_asset.items()))
    if len(failures) >= 5 and most > len(failures) / 2 and len({life.asset for life in lives}) > 2:
        yield f"{most:,} of the {len(failures):,} failures are on one asset, {asset}."

    if mixed := found["planned"]:
        yield (
            f"Counted as failed, though a preventive order replaced the part: {_listed(mixed)}. "
            "A failure order of the same days outranks it."
        )

    if together := found["together"]:
        yield (
            f"{len(together):,} of the {len(failures):,} failures share asset and day with another: "
            f"{_listed(together)}. If a sound part was changed with a failed one, failures are overcounted."
        )

    if short := found["short"]:
        yield (
            f"Failed very soon after being replaced: {_listed(short)}. "
            "A second order for the same job would look so, and would hide wear-out."
        )

    if dear := found["dear"]:
        yield (
            f"Work that names no replacement cost at least half as much as one: {_listed(dear)}. "
            "A replacement that is missed makes lives look longer and failures fewer."
        )

    if worded := found["found-failed"]:
        yield (
            f"Counted as sound when replaced, though the text tells of a failure: {_listed(worded)}. "
            "Parts that are changed for their condition make lives look longer than they are."
        )


def reading_doubts(reports: Sequence[Report], arrangement: Arrangement) -> Iterator[str]:
    """Cautions on how the texts of one component's orders were read."""
    own = [report for report in reports if not report.from_text]
    failures = [report for report in own if report.kind == "failure"]
    for among, noun in ((failures, "failure order"), (own, "order")):
        overruled = [report for report in among if report.finding.overruled and report.kind != "other"]
        if len(overruled) > 1 and len(overruled) >= _MANY * len(among):
            yield (
                f"By their text, {len(overruled):,} of its {counted(len(among), noun)} did not renew the "
                f"part, such as {_commonest(overruled)}. If they did, its lives are shorter than shown."
            )
            break

    renewals = [report for report in reports if report.finding.renewed]
    silent = [r for r in renewals if r.finding.presumed and r.kind != "failure" and r.order.text]
    if len(silent) > 1 and len(silent) >= _MANY * len(renewals):
        yield (
            f"Taken to renew the part, though the text names no replacement: {counted(len(silent), 'order')} "
            f"with no failure, such as {_commonest(silent)}. If that is servicing, the ages are wrong: add "
            "its words to a rule for repairs."
        )

    if stand_ins := [report for report in renewals if report.finding.instead]:
        yield (
            f"No rule knows this component, so it is taken to be the {quoted(stand_ins[0].finding.instead)} "
            f"that most of its orders replace, such as {_commonest(stand_ins)}."
        )
    if not arrangement.several:
        yield from _like_parts(renewals, arrangement)


def _like_parts(renewals: Sequence[Report], arrangement: Arrangement) -> Iterator[str]:
    """Words that recur and differ on one asset, such as "snub" and "bend", may be positions."""
    uses = Counter(report.finding.qualifier for report in renewals if report.finding.qualifier)
    seen: dict[tuple[str, tuple[str, ...]], set[str]] = {}
    for report in renewals:
        if uses[report.finding.qualifier] > 1:
            place = (report.asset, arrangement.place(report.finding.positions))
            seen.setdefault(place, set()).add(report.finding.qualifier)
    mixed = {place: words for place, words in seen.items() if len(words) > 1}
    if mixed and sum(uses[word] for word in set().union(*mixed.values())) >= _MANY * len(renewals):
        (asset, _), words = max(mixed.items(), key=lambda item: len(item[1]))
        yield (
            f"These may be several parts fitted as one: the replacements on {asset} say "
            f"{' and '.join(map(quoted, sorted(words)[:_MOST_EXAMPLES]))}. If so, the lives are too short "
            "and wear-out is hidden: add each word as a side rule."
        )


def _commonest(reports: Sequence[Report]) -> str:
    texts = Counter(report.order.text for report in reports)
    return max(reports, key=lambda report: texts[report.order.text]).example


def _listed(events: Sequence[Event]) -> str:
    places = list(dict.fromkeys(f"{event.asset} on {event.date.date()}" for event in events))
    return first_of(places, _MOST_EXAMPLES)
