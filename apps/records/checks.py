"""The checks that come before any advice. See docs/methods/checks.md. Importing this loads SciPy.

A check warns. It withholds a verdict only where the same data, read as the check suggests, overturn it.
"""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from apps.methods.figures import counted, figure, figure_beside
from apps.methods.life import AgeReplacement, LifeFits, Weibull, diagnostics, fit_weibull
from apps.methods.life.advice import verdict_of
from apps.methods.life.fits import fit_shape
from apps.methods.life.sample import check_sample
from apps.methods.limits import ENOUGH_FAILURES, WORTHWHILE_SAVING
from apps.records.errors import quoted
from apps.records.life_arrays import Flags, LifeArrays
from apps.records.lives import DAY, Check, Group, Life
from apps.records.words import fold
from apps.tables.errors import first_of

Costs = tuple[float | None, float | None]  # Of a failure and of a planned replacement.

_LEVEL = 0.01
_BEND_LEVEL = 0.001  # It is tried at two ages, and has no outside evidence such as dates or names.
_FEWEST_TO_TEST = 10
_FEWEST_TO_BEND = 30
_MOST_MODES = 8
# With thousands of failures, a difference too small to matter is still significant.
_NOTABLE = 1.5
_OUTCOMES = {
    "replace": "the verdict would be to replace",
    "run-to-failure": "the verdict would be to run to failure",
    "wear-out": "the lives would show wear-out",
    "cannot-tell": "the data could not tell",
}


def lower_shape(fits: LifeFits) -> float:
    return (fits.weibull_bounds.shape[0] if fits.weibull_bounds else None) or 0


def outcome(fits: LifeFits, costs: Costs) -> str:
    """The verdict; or "wear-out" where only the costs are missing."""
    verdict = verdict_of(fits, *costs)
    worn = fits.failures >= ENOUGH_FAILURES and lower_shape(fits) > 1
    return "wear-out" if verdict == "cannot-tell" and None in costs and worn else verdict


def _shape(fits: LifeFits) -> str:
    return figure_beside(fits.weibull.life.shape, 1) if fits.weibull else "unknown"


class Examination:
    """One group's lives, with the result of `apps.kinds.fit.assess` for them."""

    def __init__(self, group: Group, arrays: LifeArrays, result: dict[str, Any], costs: Costs) -> None:
        self.group, self.arrays, self.costs, self.result = group, arrays, costs, result
        self.weibull = result["fits"]["weibull"]
        self._mode_rows = self._rows_by_mode()
        self.modes = {mode: fit_shape(**arrays.failing_only(rows)) for mode, rows in self._mode_rows.items()}

    def checks(self) -> list[Check]:
        if not self.weibull:
            return []
        self.life = Weibull(shape=self.weibull["shape"], scale=self.weibull["scale"])
        self.sample = diagnostics.as_exact(check_sample(**self.arrays.columns()))
        found = list(self._merging())
        if self.sample.failures >= _FEWEST_TO_TEST:
            found += (*self._trend(), *self._unlike_assets(), *(list(self._mixed_modes()) or self._bend()))
        return found

    def _hides_wear_out(self, shape: float) -> str:
        """The verdict that is overturned if this is the true shape."""
        failure, planned = self.costs
        if shape <= 1:
            return ""
        if failure is None or planned is None:
            return "run-to-failure"
        policy = AgeReplacement(
            life=Weibull(shape=shape, scale=1.0), cost_failure=failure, cost_preventive=planned
        )
        return "run-to-failure" if policy.cheapest().saving >= WORTHWHILE_SAVING else ""

    def _merging(self) -> Iterator[Check]:
        window, arrays = self.group.merge_days, self.arrays
        worn = (self.weibull["shape_bounds"][0] or 0) > 1
        if window and worn and (low := lower_shape(fit_shape(**arrays.entered_after(window)))) <= 1:
            message = (
                f"The wear-out may come from merging orders: a failure within {counted(window, 'day')} of a "
                "replacement is taken for the same job, so the earliest failures cannot be seen. Allowing "
                f"for that, the lower 95% bound on the shape is {figure_beside(low, 1)}, and wear-out needs "
                "it above 1. More failures would settle it, or a shorter merge window if second orders are "
                "rare."
            )
            yield Check("merge-window", message, "replace")
            return
        if self.sample.failures < ENOUGH_FAILURES:
            return
        now = self.result["advice"]["verdict"]
        now = "wear-out" if now == "cannot-tell" and worn and None in self.costs else now
        wider = max(2 * window, 7)
        early = np.flatnonzero(arrays.failed & (arrays.ages <= arrays.age_after(wider)))
        if any(self.group.lives[row].closed_by not in self.group.confirmed for row in early):
            other = fit_shape(**arrays.entered_after(wider))
            if (then := outcome(other, self.costs)) != now:
                message = (
                    f"The verdict depends on the merge window: {counted(len(early), 'failure')} came within "
                    f"{wider} days of a replacement. If such orders belong to the same job, the shape is "
                    f"{_shape(other)} and {_OUTCOMES[then]}. Review them, or widen the window."
                )
                yield Check(
                    "merge-window", message, "run-to-failure" if then in ("replace", "wear-out") else ""
                )
                return
        if self.group.merged_gaps and now != "cannot-tell":
            other = fit_shape(**arrays.with_failures_after(self.group.merged_gaps))
            if (then := outcome(other, self.costs)) != now:
                message = (
                    "The verdict depends on the merge window: it takes "
                    f"{counted(len(self.group.merged_gaps), 'later replacement order')} for the same job as "
                    f"an earlier one. If the new parts really failed, the shape is {_shape(other)} and "
                    f"{_OUTCOMES[then]}."
                )
                yield Check("merge-window", message)

    def _trend(self) -> Iterator[Check]:
        dated = [life for life in self.group.lives if life.start]
        if sum(life.failed for life in dated) < _FEWEST_TO_TEST:
            return
        arrays = self.arrays if len(dated) == len(self.group.lives) else LifeArrays(dated)
        drift = _drift(arrays, self.life)
        if drift and drift.score > 0 and (unseen := _running_on(dated)):
            # Where records end at a failure, a late life is seen only if it was short: a false trend.
            longer = LifeArrays([*dated, *unseen])
            refit = fit_weibull(**longer.columns())
            drift = _drift(longer, refit.life) if refit else None
            drift = drift if drift and drift.score > 0 else None
        if drift is None:
            return
        middle = datetime.min + DAY * float(np.median(arrays.starts[arrays.failed]))
        way = "sooner" if drift.score > 0 else "later"
        message = (
            f"There is a trend: parts fail {way} than they used to (Laplace score {drift.score:.1f}, "
            f"{_p(drift.p_value)}). One fit for the whole period may not describe those fitted now. Look for "
            f"a change of design, duty or recording, and fit only what came after it; half of the failed "
            f"parts were fitted after {middle.date()}."
        )
        yield Check("trend", message)

    def _unlike_assets(self) -> Iterator[Check]:
        names, assets = np.unique([life.asset for life in self.group.lives], return_inverse=True)
        repeats = self.sample.failures - len(self.group.failures_by_asset)
        # With one failure each, unlike assets cannot be told from another law of life.
        if len(names) < 2 or names[0] == "" or repeats < ENOUGH_FAILURES:
            return
        unlike = diagnostics.unlike_assets(self.sample, self.life, assets=assets)
        if (
            unlike is None
            or unlike.p_value >= _LEVEL / 2
            or unlike.ratios.max() < _NOTABLE * unlike.ratios.min()
        ):
            return
        ranked = names[np.argsort(-unlike.ratios, kind="stable")].tolist()
        shown = max(1, min(3, len(ranked) // 2))
        message = (
            f"The assets in this pool are not alike ({_p(unlike.p_value)}): parts fail soonest on "
            f"{', '.join(ranked[:shown])} and last longest on {', '.join(ranked[: -shown - 1 : -1])}. "
            f"Allowing for that, the shape is {figure_beside(unlike.shape, 1)}, not "
            f"{figure_beside(self.life.shape, 1)}, and no one age suits all. Split the class by design and "
            "duty, or give meter readings if some run more than others."
        )
        worn = unlike.shape * (1 - 2 / math.sqrt(self.sample.failures)) > 1
        yield Check("unlike-assets", message, self._hides_wear_out(unlike.shape) if worn else "")

    def _rows_by_mode(self) -> dict[str, Flags]:
        """The failures of each mode that has enough for a fit. The name "" holds all the rest."""
        lives = () if self.group.cannot_fit else self.group.lives
        counts: Counter[str] = Counter()
        spelt: dict[str, str] = {}
        for life in lives:
            if life.failed and life.mode:
                counts[spelt.setdefault(fold(life.mode), life.mode)] += life.count
        named = [mode for mode, count in counts.most_common(_MOST_MODES) if count >= ENOUGH_FAILURES]
        if not named or counts[named[0]] == self.result["failures"]:
            return {}
        numbers = {fold(mode): number for number, mode in enumerate(named)}
        of_mode = np.array([numbers.get(fold(life.mode), len(named)) for life in lives])
        return {
            mode: of_mode == number
            for number, mode in enumerate([*named, ""])
            if (self.arrays.failed & (of_mode == number)).any()
        }

    def _mixed_modes(self) -> Iterator[Check]:
        fitted = {
            mode: fits
            for mode, fits in self.modes.items()
            if fits.weibull and fits.failures >= ENOUGH_FAILURES
        }
        if len(fitted) < 2 or self.arrays.last_good is not None:
            return
        rows = np.any([self._mode_rows[mode] for mode in fitted], axis=0)
        p_value = diagnostics.unlike_shapes(
            fit_shape(**self.arrays.failing_only(rows)), list(fitted.values())
        )
        shapes = [fits.weibull.life.shape for fits in fitted.values() if fits.weibull]
        if p_value >= _LEVEL or max(shapes) < 1.25 * min(shapes):
            return
        listed = [f"{quoted(mode) if mode else 'the rest'} {_shape(fits)}" for mode, fits in fitted.items()]
        message = (
            f"Its failure modes age differently ({_p(p_value)}); their shapes are {first_of(listed, 5)}. One "
            "Weibull for all only approximates that. Replacing early helps only against the modes that wear."
        )
        # The steepest of several modes looks worn by chance more often than one fit does.
        worn = max(fitted.values(), key=lower_shape)
        yield Check("mixed-modes", message, self._hides_wear_out(lower_shape(worn)))

    def _bend(self) -> Iterator[Check]:
        if self.sample.failures < _FEWEST_TO_BEND or self.arrays.last_good is not None:
            return
        for share in (0.15, 0.4):
            bend = diagnostics.bend(self.sample, self.weibull["loglik"], share=share)
            if bend and bend.p_value < _BEND_LEVEL and lower_shape(bend.late) > 1:
                message = (
                    f"Early failures seem to be mixed with wear-out ({_p(bend.p_value)}): the shape "
                    f"is {_shape(bend.early)} up to {figure(bend.age)} {self.group.clock} and "
                    f"{_shape(bend.late)} after. One Weibull hides that. Check the shortest lives for second "
                    "orders and fitting faults, and record the failure modes."
                )
                yield Check("mixed-modes", message, self._hides_wear_out(lower_shape(bend.late)))
                return

    def mode_fits(self) -> list[dict[str, Any]]:
        return [
            {
                "mode": mode or None,
                "failures": fits.failures,
                "weibull": vars(fits.weibull.life)
                | {"loglik": fits.weibull.loglik, "shape_bounds": list(bounds.shape)}
                if fits.weibull and (bounds := fits.weibull_bounds)
                else None,
            }
            for mode, fits in self.modes.items()
        ]


def _drift(arrays: LifeArrays, law: Weibull) -> diagnostics.Drift | None:
    """The trend, if it is both clear and large enough to matter."""
    sample = diagnostics.as_exact(check_sample(**arrays.columns()))
    drift = diagnostics.laplace_drift(sample, law, starts=arrays.starts, paces=arrays.paces)
    return (
        drift
        if drift and drift.p_value < _LEVEL and abs(math.log(drift.factor)) >= math.log(_NOTABLE)
        else None
    )


def _running_on(lives: list[Life]) -> list[Life]:
    """The lives that would follow if each asset whose records end at a replacement ran to the last date."""
    running = {life.asset for life in lives if life.closed_by is None}
    latest = {life.asset: life for life in lives if life.asset not in running}
    last = max(life.end for life in lives if life.end)
    return [
        Life(
            age=life.age * ((last - life.end) / (life.end - life.start)),
            failed=False,
            start=life.end,
            end=last,
        )
        for life in latest.values()
        if life.start and life.end and life.end < last
    ]


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
