"""What a policy study says in words, never firmer than the evidence. This module loads SciPy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from apps.kinds.fields import UNNAMED_UNIT
from apps.kinds.policies import Evidence, PoliciesInput
from apps.methods.figures import counted, figure, figure_beside, percent
from apps.methods.life import AgeReplacement, Normal, Weibull
from apps.methods.limits import ENOUGH_FAILURES, SMALLEST_SHAPE, WORTHWHILE_SAVING
from apps.methods.policies import Optima, Optimum, PolicyModel, Setting

_CHANGE_MUST_SAVE = 0.01
_FIRM_FAILURES_PER_RUN = 100


@dataclass(frozen=True)
class Findings:
    given: PoliciesInput
    model: PolicyModel
    optima: Optima
    rule: Optimum | None  # The recommended one.
    current: Optimum | None

    @property
    def _evidence(self) -> Evidence:
        return self.given.evidence or Evidence()

    @property
    def _is_forced(self) -> bool:
        """Whether running to failure is ruled out."""
        return bool(self.given.limit or self.given.calendar_interval)

    def _saving(self, rule: Optimum) -> float:
        return 1 - rule.cost_rate / self.model.run_to_failure_cost_rate()

    def _age(self, age: float, digits: int = 9) -> str:
        return f"{figure(age, digits)} {self.given.unit or UNNAMED_UNIT}"

    def _words(self, setting: Setting) -> str:
        if setting.policy == "age":
            return f"replace each part when it is {self._age(setting.interval)} old"
        text = f"replace every {self._age(setting.interval)}"
        if setting.skip_window:
            return f"{text}; skip it if the part was replaced in the last {figure(setting.skip_window, 9)}"
        return f"{text}, on a fixed calendar"

    def decision(self) -> tuple[str, str]:
        """The advice, and the sentence that gives it."""
        rule = self.rule
        if rule is None or self._saving(rule) <= 0:
            return self._against_pm(rule if self._is_forced else None)
        words, saving = self._words(rule.setting), self._saving(rule)
        little = saving < WORTHWHILE_SAVING
        if little and self._evidence.verdict == "run-to-failure" and not self._is_forced:
            return "run-to-failure", f"Run to failure: even the best rule would save only {percent(saving)}."
        if doubt := self._doubt_about_pm():
            return "cannot-tell", f"Cannot tell yet: {doubt}. At the best estimate, {words}."
        no_pm_today = self.given.current is not None and self.current is None
        if no_pm_today and saving < _CHANGE_MUST_SAVE and not self._is_forced:
            return "run-to-failure", f"Run to failure, as today: PM would save only {percent(saving)}."
        if self._today_will_do(rule) and self.current:
            return "keep", f"Keep today’s practice: {self._words(self.current.setting)}."
        if rule.setting.interval > (self._evidence.oldest_age or rule.setting.interval):
            return "adopt", f"Move in steps towards this rule, as no part has been seen that old: {words}."
        text = f"{words[0].upper()}{words[1:]}."
        return (
            "adopt",
            f"{text} That is only {percent(saving)} cheaper than no PM at all." if little else text,
        )

    def _against_pm(self, rule: Optimum | None) -> tuple[str, str]:
        finding, doubt = "no PM pays", self._doubt_about_no_pm()
        if rule and self._today_will_do(rule):
            rule = self.current
        if rule and self.given.calendar_interval:
            finding = f"no PM pays on this calendar. While it must be kept, {self._words(rule.setting)}"
        elif rule:
            finding = f"no PM pays within the limit. To meet it, {self._words(rule.setting)}"
        if doubt:
            return "cannot-tell", f"Cannot tell yet: {doubt}. At the best estimate, {finding}."
        if rule is None:
            return "run-to-failure", "Run to failure: no PM pays, by the calendar or by age."
        return "keep" if self._today_will_do(rule) else "adopt", f"N{finding[1:]}."

    def _today_will_do(self, rule: Optimum) -> bool:
        given, today = self.given, self.current
        if today is None or (given.limit and today.setting.oldest_age > given.limit):
            return False
        kept = today.setting.policy != "age" and today.setting.interval == given.calendar_interval
        if given.calendar_interval and not kept:
            return False
        return rule.cost_rate > today.cost_rate * (1 - _CHANGE_MUST_SAVE)

    def _few_failures(self) -> str | None:
        failures = self._evidence.failures
        if failures is not None and failures < ENOUGH_FAILURES:
            return f"the life law rests on only {counted(failures, 'failure')}"
        return None

    def _doubt_about_pm(self) -> str | None:
        bounds, verdict = self._evidence.shape_bounds, self._evidence.verdict
        if few := self._few_failures():
            return few
        if bounds and (bounds[0] or 0) <= 1:
            return "the data do not show wear-out"
        if verdict in ("cannot-tell", "run-to-failure"):
            return f"the component’s own advice is “{verdict.replace('-', ' ')}”"
        return None

    def _doubt_about_no_pm(self) -> str | None:
        given, bounds, verdict = self.given, self._evidence.shape_bounds, self._evidence.verdict
        if given.cost_preventive > given.cost_failure * (1 - WORTHWHILE_SAVING):
            return None  # However the part fails.
        if bounds and self._could_pay(bounds[1]):
            # With wear-out shown, a calendar or a limit that loses money is no matter of doubt.
            if self.rule and self.optima.age and not self._doubt_about_pm():
                return None
            return "the data leave room for enough wear-out to make PM pay"
        if verdict == "cannot-tell" or (verdict == "replace" and not self.rule):
            return f"the component’s own advice is “{verdict.replace('-', ' ')}”"
        return None if bounds else self._few_failures()

    def _could_pay(self, highest_shape: float | None) -> bool:
        if highest_shape is None:
            return True
        life = Weibull(shape=min(max(highest_shape, SMALLEST_SHAPE), 1e4), scale=1)
        costs = {"cost_failure": self.given.cost_failure, "cost_preventive": self.given.cost_preventive}
        return AgeReplacement(life=life, **costs).cheapest().saving >= WORTHWHILE_SAVING

    def warnings(self, cells: Sequence[dict[str, Any]], intervals: Sequence[float]) -> Iterator[str]:
        """The gravest first."""
        given, life = self.given, self.model.life
        if given.cost_preventive >= given.cost_failure:
            yield "A failure costs no more than a planned replacement, so replacing early saves no money."
        elif not life.wears_out:
            yield "This life law shows no wear-out, so replacing early has little or nothing to gain."
        yield from self._about_evidence()
        yield from self._about_the_limit()
        if self.current and self._saving(self.current) < -0.001:
            extra = percent(-self._saving(self.current))
            yield f"Today’s practice costs {extra} more than running to failure."
        for name in ("skip", "age", "block"):
            if (best := getattr(self.optima, name)) and best.at_edge:
                short = best.setting.interval < life.mean_life()
                yield (
                    "A best interval lies at an end of those searched, 0.001 to 5 mean lives."
                    + (" Check that a planned replacement has its whole cost, with labour." if short else "")
                )
                break
        if isinstance(life, Normal) and life.share_cut_off > 0.01:
            share = percent(life.share_cut_off)
            yield f"This normal law has {share} of its lives below age 0. They are cut off, raising the mean."
        yield from self._about_the_simulation(cells, intervals)

    def _about_evidence(self) -> Iterator[str]:
        low, high = self._evidence.shape_bounds or (None, None)
        if self._evidence.shape_bounds and (low or 0) <= 1 and self.rule:
            span = f"{figure_beside(low or 0, 1)} to {figure_beside(high, 1) if high else 'no upper limit'}"
            yield f"The 95% bounds on the Weibull shape are {span}, and wear-out needs a shape above 1."
        oldest = self._evidence.oldest_age
        if self.rule and oldest and self.rule.setting.oldest_age > oldest:
            yield (
                f"Under the rule a part can reach {self._age(self.rule.setting.oldest_age)}, beyond the "
                f"oldest life observed, {self._age(oldest, 4)}."
            )

    def _about_the_limit(self) -> Iterator[str]:
        if not (limit := self.given.limit):
            return
        today = self.given.current
        if today and (self.current is None or self.current.setting.oldest_age > limit):
            yield f"Today’s practice lets a part get older than the limit, {self._age(limit)}."
        bests = (self.optima.block, self.optima.age, self.optima.skip)
        if any(best and best.setting.oldest_age > limit for best in bests):
            yield (
                f"The limit of {self._age(limit)} holds the rules back from the cheapest settings. "
                "A skip window counts towards it, as a skip lets the part get that much older."
            )

    def _about_the_simulation(
        self, cells: Sequence[dict[str, Any]], intervals: Sequence[float]
    ) -> Iterator[str]:
        if few := sum(cell["failures"] < _FIRM_FAILURES_PER_RUN for cell in cells):
            yield (
                f"In {few:,} of {counted(len(cells), 'simulated setting')} a run has under "
                f"{_FIRM_FAILURES_PER_RUN} failures, so the simulated cost is rough there. "
                "The exact costs and the advice do not depend on it."
            )
        if self.given.replications == 1:
            yield "One replication gives no confidence interval and no test."
        if self.given.skip_windows and (longest := max(self.given.skip_windows)) > intervals[-1]:
            yield f"Skip windows longer than every interval, such as {self._age(longest)}, are left out."
        best = self.optima.skip
        if best and self.given.intervals and not intervals[0] <= best.setting.interval <= intervals[-1]:
            yield f"The best interval, {self._age(best.setting.interval, 3)}, is outside the simulated grid."
