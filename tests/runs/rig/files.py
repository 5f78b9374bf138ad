"""Simulated files for the fault tests."""

from datetime import date, timedelta


def orders(count, *, components=2, note=""):
    """Ten pumps, whose parts fail at uneven times. One more row has an impossible date."""
    lines = ["order,asset,class,component,date,type,text"]
    for number in range(count):
        turn, slot = divmod(number, 10 * components)
        day = date(2001, 1, 1) + timedelta(60 * turn + number * number % 37)
        lines.append(f"{number},P-{slot % 10},Pump,Part {slot // 10},{day},failure,{note}")
    return "\n".join([*lines, "bad,P-1,Pump,Part 0,2001-02-30,failure,"])


def plan(components):
    rows = (f"Pump,Part {number},90,500,9000" for number in range(components))
    return "\n".join(["class,component,interval_days,cost_preventive,cost_failure", *rows])


def lives(count):
    return "\n".join(
        ["age,failed", *(f"{100 + number * number % 997},{number % 2}" for number in range(count))]
    )


def assets(count):
    return "\n".join(["asset,class", *(f"A-{number},Fan" for number in range(count))])
