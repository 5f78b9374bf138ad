"""Monte Carlo runs of the policies. Within a replication, every setting meets the same lives.

An event is a failure or a planned replacement, and uses up one life. A skipped date is no event.
Ties: a life that ends just as PM is done counts as a PM; a failure exactly one window before a date does not
skip it; a failure on a skipped date leaves a whole interval to the next.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats, Gamma, Life
from apps.methods.policies.setting import Setting

Counts = NDArray[np.int64]
Happening = Literal["failure", "pm", "skip"]

# Lives are drawn and played in batches of about this many values, so memory does not grow with the events.
_BATCH_VALUES = 120_000
_MOST_BATCH_EVENTS = 255  # A batch's counts fit in a byte.


@dataclass(frozen=True)
class Tally:
    """One row per setting and one column per replication. The paper's NOF, NOP and TIME."""

    failures: Counts
    replacements: Counts  # Planned ones.
    skipped: Counts
    time: Floats


def simulate(
    *,
    life: Life,
    settings: Sequence[Setting],
    events: int,
    replications: int,
    generator: np.random.Generator,
    progress: Callable[[float], None] | None = None,
) -> Tally:
    """Each replication starts with a new part on a calendar date. The lives do not depend on the settings."""
    for field, count in (("events", events), ("replications", replications), ("settings", len(settings))):
        if count < 1:
            raise InputError(field, f"must be at least 1, got {count}")
    size = _batch_size(len(settings) * replications)

    def batches() -> Iterator[Floats]:
        for done in range(0, events, size):
            if progress:
                progress(done / events)
            yield draw_lives(life, generator, (min(size, events - done), replications))

    return _play(settings, batches(), replications)


def replay(*, lives: ArrayLike, settings: Sequence[Setting]) -> Tally:
    """Like `simulate`, with given lives: a list, or a table with a column for each replication."""
    table = np.asarray(lives, dtype=float)
    if table.ndim not in (1, 2) or table.size == 0 or not (table >= 0).all():
        raise InputError("lives", "must be a list or a table of at least one number, each 0 or more")
    if not settings:
        raise InputError("settings", "must be at least 1, got 0")
    table = table.reshape(len(table), -1)
    size = _batch_size(len(settings) * table.shape[1])
    return _play(settings, (table[at : at + size] for at in range(0, len(table), size)), table.shape[1])


def draw_lives(life: Life, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    if isinstance(life, Gamma):  # Its quantile function is iterative, and far slower.
        return generator.gamma(life.shape, life.scale, shape)
    return life.quantile(generator.random(shape))


def trace(setting: Setting, lives: Iterable[float]) -> Iterator[tuple[float, Happening]]:
    """What happens to one part, and when."""
    now, gap = 0.0, setting.interval
    for life in lives:
        due = gap + setting.interval if gap < setting.skip_window else gap
        if gap < setting.skip_window and life >= gap:
            yield now + gap, "skip"
        now += min(life, due)
        yield now, "pm" if life >= due else "failure"
        if life >= due or setting.policy == "age":
            gap = setting.interval
        else:
            gap += setting.interval - life if life >= gap else -life


def _batch_size(width: int) -> int:
    return min(max(_BATCH_VALUES // width, 1), _MOST_BATCH_EVENTS)


def _play(settings: Sequence[Setting], batches: Iterable[Floats], replications: int) -> Tally:
    by_age = np.array([setting.policy == "age" for setting in settings])
    ages = np.array([setting.interval for setting in settings])[by_age, None]
    calendars = _Calendars([setting for setting in settings if setting.policy != "age"], replications)
    shape = len(settings), replications
    done, skipped, time, events = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape), 0
    longest = 2 * max(setting.interval for setting in settings)
    for batch in batches:
        lives = np.minimum(batch, longest)  # An infinite life would turn into NaN.
        events += len(lives)
        if len(ages):
            done[by_age] += _count(lives[:, None, :] >= ages)
            time[by_age] += np.minimum(lives[:, None, :], ages).sum(axis=0)
        if not by_age.all():
            calendars.play(lives)
    done[~by_age], skipped[~by_age], time[~by_age] = (
        column.reshape(-1, replications) for column in (calendars.done, calendars.skipped, calendars.time())
    )
    return Tally(events - done, done, skipped, time)


def _count(flags: NDArray[np.bool_]) -> NDArray[np.uint8]:
    return flags.view(np.uint8).sum(axis=0, dtype=np.uint8)


class _Calendars:
    """Every calendar setting in every replication, side by side in flat arrays."""

    def __init__(self, settings: Sequence[Setting], replications: int) -> None:
        self._settings = len(settings)
        self._interval = np.repeat([float(each.interval) for each in settings], replications)
        self._window_opens = self._interval - np.repeat([each.skip_window for each in settings], replications)
        self._phase = np.zeros_like(self._interval)  # The time since the last date.
        self.done = np.zeros(len(self._phase), np.int64)
        self.skipped = np.zeros(len(self._phase), np.int64)

    def time(self) -> Floats:
        return (self.done + self.skipped) * self._interval + self._phase

    def play(self, lives: Floats) -> None:
        # This loop is the whole cost of a study, so it works in place and leaves the counting for later.
        phase, interval, opens = self._phase, self._interval, self._window_opens
        double, passed, short = 2 * interval, np.empty_like(phase), np.empty(len(phase), bool)
        skips, reached, failed = np.empty((3, len(lives), len(phase)), bool)
        rows = zip(np.tile(lives, self._settings), skips, reached, failed, strict=True)
        for life, skips_date, reaches_date, fails in rows:
            np.greater(phase, opens, skips_date)
            np.add(phase, life, phase)
            np.greater_equal(phase, interval, reaches_date)
            # It fails if it ends before the second date, and the first is either not reached or skipped.
            np.less_equal(reaches_date, skips_date, fails)
            np.less(phase, double, short)
            np.logical_and(fails, short, fails)
            np.multiply(interval, reaches_date, passed)
            np.subtract(phase, passed, phase)
            np.multiply(phase, fails, phase)
        self.done += _count(~failed)
        self.skipped += _count(skips & reached)
