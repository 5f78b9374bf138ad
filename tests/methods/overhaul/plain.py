"""A second implementation, in loops, that lists every plan. It shares no code with the product."""

from itertools import product

from hypothesis import strategies as st

SHARES = {"expected_value": 1 / 4, "centroid": 1 / 3, "graded_mean": 1 / 6, "most_likely": 0}


def crisp(case, triangle, alpha=0.5):
    share = SHARES[case["defuzzification"]]
    return (
        2 * share * alpha * triangle[0]
        + (1 - 2 * share) * triangle[1]
        + 2 * share * (1 - alpha) * triangle[2]
    )


def judge(case, plan):
    """The losses (minus profit, repair time, minus reliability), the broken rules, and how far each is."""
    periods, alpha = len(case["demand"]), case["demand_confidence"]
    broken, costs, time, reliability = {}, 0, 0, 0
    output, busy = [[0, 0, 0] for _ in range(periods)], [0] * periods
    for index, start in enumerate(plan):
        end, lead, holding = (
            start + case["duration"][index] - 1,
            case["lead_time"][index],
            case["holding_cost"][index],
        )
        for period in range(1, periods + 1):
            if start and start <= period <= end:
                busy[period - 1] += 1
                if period in case["blackout_periods"] or [index + 1, period] in case["machine_blackouts"]:
                    broken["blackout", index + 1] = 1
                continue
            state = "after" if start and period > end else "before"
            reliability += case[f"reliability_{state}"][index][period - 1]
            for corner in range(3):
                efficiency = case[f"efficiency_{state}"][index][period - 1][corner]
                output[period - 1][corner] += case["capacity"][index] * efficiency
        if case["in_stock"][index]:
            costs += sum(holding[: start - 1] if start else holding)
        elif start:
            offers = [
                case["purchase_cost"][index][order - 1] + sum(holding[order + lead - 1 : start - 1])
                for order in range(1, start - lead + 1)
                if case["spare_orderable"][index][order - 1]
            ]
            costs += min(offers, default=0)
            if not offers:
                broken["spare", index + 1] = 1
        if start:
            costs += crisp(case, case["repair_cost"][index][start - 1])
            time += case["repair_time"][index][start - 1]
        if start and end > periods:
            broken["horizon", index + 1] = 1
        if case["deadline"][index] and (not start or end > case["deadline"][index]):
            broken["deadline", index + 1] = 1
        if dict(case["pins"]).get(index + 1, start) != start:
            broken["pin", index + 1] = 1

    shorts = []
    for period in range(periods):
        carried = shorts[-1] if shorts and case["shortage"] == "backlog" else 0
        need = crisp(case, case["demand"][period], 1 - alpha)
        shorts.append(max(0, need - crisp(case, output[period], alpha) + carried))
        if busy[period] > case["crews"][period]:
            broken["crews", period + 1] = busy[period] - case["crews"][period]
        if case["shortage"] == "forbid" and shorts[-1] > 1e-6:
            broken["demand", period + 1] = shorts[-1]
    if case["shortage"] != "forbid":
        costs += sum(rate * short for rate, short in zip(case["shortage_penalty"], shorts, strict=True))
    sold = [sum(period[corner] for period in output) for corner in range(3)]
    if not case["sell_surplus"]:
        unsold = {"forbid": 0, "lost": sum(shorts), "backlog": shorts[-1]}[case["shortage"]]
        sold = [sum(crisp(case, demand) for demand in case["demand"]) - unsold] * 3
    revenue = crisp(case, [price * amount for price, amount in zip(case["price"], sold, strict=True)])
    return (costs - revenue, time, -reliability), broken


def every_plan(case):
    plans = product(range(len(case["demand"]) + 1), repeat=len(case["capacity"]))
    return {plan: judge(case, plan) for plan in plans}


def narrowed(points, *measures):
    for measure in measures:
        least = min(map(measure, points))
        points = [point for point in points if measure(point) <= least + 1e-9]
    return points


def compromise(points, *, method, weights, ranges):
    """The chosen losses, and λ or g."""
    each = [lambda point, n=n: point[n] for n in range(3)]
    rows = [narrowed(points, each[n], *each)[0] for n in range(3)]
    best = [min(row[n] for row in rows) for n in range(3)]
    worst = [max(row[n] for row in (points if ranges == "extremes" else rows)) for n in range(3)]
    varied = [n for n in range(3) if worst[n] - best[n] > 1e-6]
    held = [n for n in range(3) if weights[n] and n not in varied]
    counted = [n for n in varied if weights[n]]

    def missed(point, n):
        return (point[n] - best[n]) / (worst[n] - best[n])

    def level(point):
        if method == "goal-attainment":
            return max((weights[n] / sum(weights) * missed(point, n) for n in counted), default=0)
        top = max((weights[n] for n in counted), default=0)
        return -min(((1 - missed(point, n)) * top / weights[n] for n in counted), default=1)

    points = [point for point in points if all(point[n] <= best[n] + 1e-6 for n in held)]
    chosen = narrowed(points, level, lambda point: sum(missed(point, n) for n in varied), *each)[0]
    return chosen, abs(level(chosen))


def random_case(random):
    """Coarse values, so that ties are common."""
    machines, periods = random.randint(1, 3), random.randint(1, 5)

    def by_machine(make):
        return [make() for _ in range(machines)]

    def by_period(make):
        return [make() for _ in range(periods)]

    def table(make):
        return by_machine(lambda: by_period(make))

    def triangle(low, high, step):
        return sorted(step * random.randint(low, high) for _ in range(3))

    return {
        "capacity": by_machine(lambda: random.choice([50, 100, 100])),
        "demand": by_period(lambda: triangle(0, 4 * machines, 8)),
        "price": triangle(8, 12, 1),
        "crews": by_period(lambda: random.choice([0, 1, 1, 1, 2, 2])),
        "efficiency_before": table(lambda: triangle(3, 5, 0.125)),
        "efficiency_after": table(lambda: triangle(5, 8, 0.125)),
        "reliability_before": table(lambda: random.randint(0, 4) / 8),
        "reliability_after": table(lambda: random.randint(5, 8) / 8),
        "repair_cost": table(lambda: triangle(0, 4, 25)),
        "repair_time": table(lambda: random.choice([10, 10, 20, 35])),
        "holding_cost": table(lambda: random.choice([0, 5, 30])),
        "spare_orderable": table(lambda: int(random.random() < 0.7)),
        "purchase_cost": table(lambda: random.choice([0, 20, 50])),
        "lead_time": by_machine(lambda: random.choice([0, 0, 1, 2])),
        "in_stock": by_machine(lambda: int(random.random() < 0.3)),
        "duration": by_machine(lambda: random.choice([1, 1, 1, 2])),
        "deadline": by_machine(lambda: random.randint(1, periods) * (random.random() < 0.2)),
        "blackout_periods": [random.randint(1, periods)] * (random.random() < 0.2),
        "machine_blackouts": [[1, random.randint(1, periods)]] * (random.random() < 0.2),
        "pins": [[machines, random.randint(0, periods)]] * (random.random() < 0.2),
        "shortage": random.choice(["forbid", "forbid", "lost", "backlog"]),
        "shortage_penalty": by_period(lambda: random.choice([0, 2, 15])),
        "sell_surplus": random.random() < 0.6,
        "defuzzification": random.choice(list(SHARES)),
        "demand_confidence": random.choice([0, 0.5, 0.5, 0.75, 1]),
    }


seeds = st.integers(0, 2**32)
