from functools import cache

from apps.kinds import KINDS


@cache
def example_result(name):
    """To compare with, never to change. Some examples take a second or more."""
    return KINDS[name].compute(KINDS[name].example())
