"""Eight years of simulated work orders, as untidy as a real export: follow-ups, repeats and one bad row."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from random import Random

from apps.records import MeterReading
from apps.tables import write_csv
from maintsite.demo.truth import FLEETS, Fleet, Part

DAYS = 8 * 365
TYPES = {"ZM01": "failure", "ZM02": "preventive", "ZM03": "other"}
_FAILURE, _PREVENTIVE, _OTHER = TYPES
_SEED = 2021
_QUARTER = 91
_METER_CHANGED = 20  # In this quarter.
_FAILURE_TEXTS = ("Replace failed {}", "{} failed, replaced", "C/O {}", "Change out worn {}")
_ORDER_SHARE = 0.4  # An order books parts and labour, but not lost production.
_UNSTATED_COSTS = (2000, 800)

Job = tuple[int, str, str, float]  # Day, type, text, cost.


def asset_numbers(fleet: Fleet) -> list[str]:
    return [f"{fleet.prefix}-{101 + index}" for index in range(fleet.size)]


def simulated_export(*, last_day: date) -> bytes:
    """A CSV file. Only its dates depend on `last_day`."""
    random = Random(_SEED)
    jobs = sorted(
        (job, asset) for fleet in FLEETS for asset in asset_numbers(fleet) for job in _jobs(fleet, random)
    )
    rows: list[list[str | date | float]] = []
    for number, ((day, kind, text, cost), asset) in enumerate(jobs, start=4_000_001):
        booked = round(cost * random.uniform(0.7, 1.3), 2)
        rows.append([str(number), last_day - timedelta(DAYS - day), asset, kind, text.capitalize(), booked])
        if random.random() < 0.005:
            rows.append(rows[-1])
    rows.append(["4999999", f"{last_day.year - 1}-02-30", "P-101", _OTHER, "Inspect pump", 120])
    return write_csv(["Order", "Date", "Equipment", "Order type", "Description", "Cost"], rows)


def _jobs(fleet: Fleet, random: Random) -> Iterator[Job]:
    for part in fleet.parts:
        for _position in range(part.quantity):
            yield from _renewals(part, random)
    for day in random.sample(range(DAYS), 40):
        yield day, _OTHER, random.choice(fleet.small_jobs), 150


def _renewals(part: Part, random: Random) -> Iterator[Job]:
    cost_failure, cost_preventive = part.costs or _UNSTATED_COSTS
    day = -random.uniform(1000, 4000)  # The records begin at an unknown age.
    while True:
        life = random.weibullvariate(part.scale, part.shape)
        planned = part.interval + random.uniform(-10, 20) if part.interval else life
        day += min(life, planned)
        if day > DAYS - 3:
            return
        if day < 0:
            continue
        if planned < life:
            yield int(day), _PREVENTIVE, f"Scheduled replacement of {part.words}", cost_preventive
            continue
        yield (
            int(day),
            _FAILURE,
            random.choice(_FAILURE_TEXTS).format(part.words),
            cost_failure * _ORDER_SHARE,
        )
        if random.random() < 0.1:
            yield int(day) + 2, _FAILURE, f"Replace {part.words}", cost_failure * 0.05


def simulated_readings(*, last_day: date) -> Iterator[MeterReading]:
    """The air handlers' running hours, by the quarter. One meter is changed on the way.

    Some run far less than others. Their parts age by the calendar, which only the belts fail enough to show.
    """
    last = datetime.combine(last_day, time())
    for place, asset in enumerate(asset_numbers(FLEETS[-1])):
        for quarter, days_ago in enumerate(range(DAYS, -1, -_QUARTER)):
            changed = quarter >= _METER_CHANGED and place == 0
            hours = (22 - 3.5 * place) * _QUARTER * (quarter - _METER_CHANGED if changed else quarter + 40)
            reset = changed and quarter == _METER_CHANGED
            yield MeterReading(asset, "hours", last - timedelta(days_ago), hours, reset)
