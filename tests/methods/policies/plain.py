"""The simulation as the method states it, one event at a time."""


def plain_calendar(lives, interval, window):
    """Failures, planned replacements, skipped dates and time. A window of 0 is the plain calendar."""
    failures = skipped = 0
    time, gap = 0.0, interval
    for life in lives:
        due = gap
        if gap < window:
            due += interval
            if life >= gap:
                skipped += 1
        if life >= due:
            time += due
            gap = interval
        else:
            failures += 1
            time += life
            gap -= life
            if gap <= 0.0:
                gap += interval
    return failures, len(lives) - failures, skipped, time


def plain_age(lives, interval):
    failures = sum(life < interval for life in lives)
    return failures, len(lives) - failures, 0, sum(min(life, interval) for life in lives)
