"""Points out the orders that an engineer should read before trusting a component's fit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from apps.records.events import Event, Report
from apps.records.lives import Group

_SHORT_DAYS = 45
_SHORT_SHARE = 0.1  # Of the median life.
_FEWEST_PRICES = 3
_MOST_EXAMPLES = 3


def doubts(group: Group, events: Sequence[Event], reports: Sequence[Report]) -> Iterator[str]:
    """Cautions on one component. They change no life: only a person can tell what such orders meant."""
    lives = group.lives
    closing = {life.closed_by: life for life in lives if life.failed}
    failures = [event for event in events if event.number in closing]
    if not failures:
        return

    asset, most = next(iter(group.failures_by_asset.items()))
    if len(failures) >= 5 and most > len(failures) / 2 and len({life.asset for life in lives}) > 2:
        yield f"{most:,} of the {len(failures):,} failures are on one asset, {asset}."

    planned = {r.order.key for r in reports if r.kind == "preventive" and r.finding.renewed}
    if mixed := [e for e in failures if planned.intersection(e.orders)]:
        yield (
            f"Counted as failed, though a preventive order replaced the part: {_listed(mixed)}. "
            "A failure order of the same days outranks it."
        )

    days = Counter((event.asset, event.date.date()) for event in failures)
    if together := [event for event in failures if days[event.asset, event.date.date()] > 1]:
        yield (
            f"{len(together):,} of the {len(failures):,} failures share asset and day with another: "
            f"{_listed(together)}. If a sound part was changed with a failed one, failures are overcounted."
        )

    limit = min(_SHORT_DAYS, _SHORT_SHARE * median(life.age for life in lives))
    if short := [event for event in failures if closing[event.number].age < limit]:
        yield (
            f"Failed very soon after being replaced: {_listed(short)}. "
            "A second order for the same job would look so, and would hide wear-out."
        )

    prices = [event.cost for event in events if event.renewed and event.cost > 0]
    if len(prices) >= _FEWEST_PRICES:
        least = median(prices) / 2
        if dear := [e for e in events if not (e.renewed or e.near) and e.cost >= least]:
            yield (
                f"Work that names no replacement cost at least half as much as one: {_listed(dear)}. "
                "A replacement that is missed makes lives look longer and failures fewer."
            )


def _listed(events: Sequence[Event]) -> str:
    places = list(dict.fromkeys(f"{event.asset} on {event.date.date()}" for event in events))
    more = f" and {len(places) - _MOST_EXAMPLES:,} more" if len(places) > _MOST_EXAMPLES else ""
    return ", ".join(places[:_MOST_EXAMPLES]) + more
