"""Small ways to write orders and tables in tests."""

import random
from datetime import datetime, timedelta

from apps import records

START = datetime(2000, 1, 1)


def day(number):
    return START + timedelta(days=number)


def order(number, kind="failure", text="", asset="A", **values):
    return records.make_order(asset=asset, date=day(number), type_word=kind, text=text, **values)


def derive(*orders, **options):
    return records.derive(orders, **{"rules": records.starter_rules()} | options)


def group(history, component):
    (found,) = [group for group in history.groups if group.component == component]
    return found


def spans(group):
    return sorted((life.position, life.age, life.ended) for life in group.lives)


def table(text):
    return records.open_table(text.encode(), name="test.csv")


def read(text, **options):
    opened = table(text)
    return records.read_orders(opened, records.guess_layout(opened), **options)


def read_lives(text):
    opened = table(text)
    return records.read_lives(opened, records.guess_layout(opened))


def simulated_renewals(*, shape, assets, seed, sides=("",), planned_age=float("inf"), scale=1000, days=5000):
    """(asset, side, day, kind) of simulated Weibull parts, all new on day 0."""
    generator = random.Random(seed)
    for asset in range(assets):
        for side in sides:
            now = 0
            while True:
                life = generator.weibullvariate(scale, shape)
                now += min(life, planned_age)
                if now > days:
                    break
                yield f"A{asset}", side, now, "failure" if life < planned_age else "preventive"
