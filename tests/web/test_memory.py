from concurrent.futures import ThreadPoolExecutor
from itertools import count
from time import sleep

import pytest

from apps.web import memory
from apps.web.memory import remembered


@pytest.fixture(autouse=True)
def empty():
    memory.forget()


def test_an_answer_lasts_as_long_as_its_stamp():
    work = count().__next__
    asked = [("a", 1), ("a", 1), ("b", 1), ("a", 2), ("b", 1)]
    assert [remembered(key, stamp, work) for key, stamp in asked] == [0, 0, 1, 2, 1]


def test_requests_that_come_together_share_one_answer():
    numbers = count()

    def slow():
        sleep(0.05)
        return next(numbers)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: remembered("a", 1, slow), range(4))) == [0] * 4


def test_a_failure_is_not_kept():
    with pytest.raises(ZeroDivisionError):
        remembered("a", 1, lambda: 1 / 0)
    assert remembered("a", 1, lambda: "mended") == "mended"


def test_the_answer_unused_for_longest_makes_room(monkeypatch):
    monkeypatch.setattr(memory, "MOST_ENTRIES", 2)
    work = count().__next__
    assert [remembered(key, 1, work) for key in "abacab"] == [0, 1, 0, 2, 0, 3]
