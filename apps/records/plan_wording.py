"""The reasons that go with a review's verdicts."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import TYPE_CHECKING, Any

from apps.methods.figures import counted, figure, percent
from apps.records.plan import PlanRow

if TYPE_CHECKING:
    from apps.methods.review.decision import Decision

Result = Mapping[str, Any]
_FEWEST_PLANNED = 5


def interval_words(option: Result) -> str:
    """Such as "6 months" or "run to failure"."""
    if option["interval"] is None:
        return "run to failure"
    unit = option["unit"].removesuffix("s") if option["frequency"] == 1 else option["unit"]
    return f"{figure(option['frequency'], 9)} {unit}"


def _doing(option: Result) -> str:
    return f"replacing every {interval_words(option)}" if option["interval"] else "running to failure"


def _limit(row: PlanRow) -> str:
    why = f" ({row.limit_reason})" if row.limit_reason else ""
    return f"the limit of {figure(row.limit or 0, 6)} {row.clock}{why}"


def forced(row: PlanRow, option: Result) -> str:
    return f"Today a part can pass {_limit(row)}. Replace every {interval_words(option)}."


def no_lives(row: PlanRow) -> tuple[str, str]:
    if row.clock == "days":
        return (
            "The history gives no life of this part in days.",
            "Orders that replace it, or a table of lives.",
        )
    return (
        f"The task counts {row.clock}, and the history gives no life of this part on that clock.",
        f"Meter readings in {row.clock}, with orders that replace the part.",
    )


def no_use(row: PlanRow) -> tuple[str, str]:
    return f"The lives do not show how many {row.clock} an asset runs in a year.", "Dated meter readings."


def too_young(row: PlanRow, oldest: float) -> tuple[str, str]:
    return (
        f"No part has failed, and none was seen older than {figure(oldest)} {row.clock}.",
        "More time in service, or a stated prior for the scale.",
    )


def no_costs(row: PlanRow) -> tuple[str, str]:
    costs = {"a failure": row.cost_failure, "a planned replacement": row.cost_preventive}
    missing = " and of ".join(name for name, cost in costs.items() if not cost)
    return f"The cost of {missing} is blank or 0, and none is assumed.", f"The whole cost of {missing}."


def borrowing(prior: Result, failures: int) -> str:
    source = {
        "plant": f"{counted(prior['components'], 'other component')} of the plant",
        "stated": "the stated prior",
        "default": "the default prior",
    }[prior["source"]]
    low, high = (figure(end, 2) for end in prior["shape_range"])
    own = counted(failures, "failure")
    return f"With {own} of its own, it borrows from {source}, which suggests a shape of {low} to {high}."


def missed(test: Result) -> str:
    low, high = (figure(test["predicted"][end]) for end in ("low", "high"))
    return (
        f"The back-test missed: the years to {test['fitted_until']} predict {low} to {high} later failures, "
        f"and there were {test['actual']:,}. Look for a change of design, duty or recording."
    )


def doubts(row: PlanRow, assessment: Result, planned_ages: Sequence[float]) -> list[str]:
    """Where the plan says what the history, or common sense, speaks against."""
    found = []
    if len(planned_ages) >= _FEWEST_PLANNED and row.interval:
        # On a calendar, failures make the parts younger than the interval, so the oldest tell.
        usual, oldest = median(planned_ages), max(planned_ages)
        if usual > 1.5 * (row.interval + (row.skip_window or 0)) or oldest < row.interval / 1.5:
            found.append(
                f"The plan says {figure(row.interval)} {row.clock}, but the latest planned replacements "
                f"came at about {figure(usual)}. Unless it was changed lately, check the interval and its "
                "unit: the saving is counted against the plan."
            )
    if row.cost_failure and row.cost_preventive and row.cost_failure <= row.cost_preventive:
        found.append(
            "A failure is priced no higher than a planned replacement, so no PM can pay. Check that the "
            "costs are not swapped, and that the failure's includes lost production."
        )
    fit = assessment["fits"]["weibull"] or {}
    bounds = fit.get("shape_bounds")
    if bounds and row.shape_low and row.shape_high and assessment["failures"] >= _FEWEST_PLANNED:
        low, high = bounds[0] or 0, bounds[1] or float("inf")
        if row.shape_low > high or row.shape_high < low:
            found.append(
                f"The stated shape of {figure(row.shape_low)} to {figure(row.shape_high)} lies outside "
                f"what the part's own lives allow (about {figure(fit['shape'], 2)}), and pulls "
                "the figures towards it. Check it, or widen it."
            )
    return found


def explained(row: PlanRow, result: Result, decision: "Decision") -> dict[str, str | None]:
    if result["verdict"] == "cannot-tell":
        return {"reason": _undecided(result), "settle": _settle(result, decision)}
    sentences = [_kept(result)] if result["verdict"] == "keep" else _changed(row, result)
    if decision.limit_binds and not _is_forced(row):
        sentences.append(f"A longer interval would be cheaper, but may not pass {_limit(row)}.")
    return {"reason": " ".join(sentences), "settle": None}


def _is_forced(row: PlanRow) -> bool:
    return bool(row.limit and (not row.interval or row.interval + (row.skip_window or 0) > row.limit))


def _shape(result: Result) -> str:
    shape = result["fit"]["shape"]
    return f"shape {figure(shape['low'], 2)} to {figure(shape['high'], 2)}"


def _gain(result: Result, option: Result) -> str:
    share = option["saving"]["mean"] / result["today"]["cost"]["mean"]
    return f"{'save' if share >= 0 else 'add'} {percent(abs(share))}"


def _changed(row: PlanRow, result: Result) -> list[str]:
    advised, step, shape = result["advised"], result["step"], result["fit"]["shape"]
    if _is_forced(row):
        return [forced(row, advised), f"That is expected to {_gain(result, advised)} of today's cost."]
    if result["verdict"] in ("start", "shorten"):
        wears = "wears out" if shape["low"] > 1 else "probably wears out"
        why = f"The part {wears} ({_shape(result)}), and too many fail before they are replaced."
    elif result["verdict"] == "extend":
        why = "Today's PM replaces parts that have much life left."
    elif shape["mean"] < 1.2:
        why = f"The part shows little or no wear-out ({_shape(result)}), so a new one is hardly safer."
    else:
        why = "The PM costs more than the failures that it prevents."
    sentences = [
        why,
        f"{_doing(advised).capitalize()} is expected to {_gain(result, advised)}, and the probability that "
        f"it pays is {percent(advised['probability_pays'])}.",
    ]
    if result["beyond_data"]:
        oldest = f"{figure(result['lives']['oldest_age'])} {result['clock']}"
        sentences.append(f"That lies beyond the data: no part was seen older than {oldest}.")
        if step["interval"] != advised["interval"]:
            sentences.append(f"Go to {interval_words(step)} first, and review again.")
    return sentences


def _kept(result: Result) -> str:
    if result["best_other"] is None:
        return "No other interval is allowed." if result["limit"] else "No PM would come before the failure."
    gap = result["value_of_knowing"] / result["today"]["cost"]["mean"]
    return (
        f"{_doing(result['today']).capitalize()} is about as cheap as it gets: even with the true life and "
        f"costs known, the expected saving would be {percent(max(gap, 1e-9))}."
    )


def _undecided(result: Result) -> str:
    other, lives = result["best_other"], result["lives"]
    if not lives["failures"]:
        return "With no failure on record, nothing shows whether today's interval is right."
    return (
        f"The best other choice, {_doing(other)}, is expected to {_gain(result, other)}, with a probability "
        f"of {percent(other['probability_pays'])} that it pays. On {counted(lives['failures'], 'failure')} "
        f"({_shape(result)}), that is too little to act on, and today's choice is not shown to be right."
    )


def _settle(result: Result, decision: "Decision") -> str:
    if decision.lacks == "costs":
        return f"Firmer costs: the doubt lies in their uncertainty of {result['costs']['uncertainty']:.0%}."
    if decision.lacks == "older-parts":
        trial = min(1.5 * result["current_interval"], result["limit"] or float("inf"))
        return (
            f"Older parts: today's PM hides later life. Let a few run to {figure(trial, 2)} "
            f"{result['clock']} where a failure does least harm, or state a prior from outside figures."
        )
    more, yearly = decision.more_failures or 3, result["today"]["failures"]["mean"]
    years = more / max(yearly, 1e-9)
    wait = "under a year" if years < 1 else "over 20 years" if years > 20 else counted(round(years), "year")
    return (
        f"Roughly {counted(more, 'more failure')}, which takes {wait} at today's rate. Pooling like assets "
        "in one class, or a stated prior, would be quicker."
    )
