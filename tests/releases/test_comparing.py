"""The comparison itself: it must notice a break."""

import pytest

from tests.releases import surface
from tests.releases.comparing import differences

THEN = {"id": 1, "age": 41.0, "paid": True, "reason": "Wears out.", "rows": [1, 2], "columns": ["a", "b"]}


@pytest.mark.parametrize(
    "change",
    [{"new": 1}, {"age": 41}, {"age": 41.0001}, {"reason": "It ages."}, {"columns": ["a", "c", "b"]}],
)
def test_additions_and_rewordings_pass(change):
    assert differences("9.9.9", "call", THEN, THEN | change, stored=True) == []


@pytest.mark.parametrize(
    "change",
    [
        *({"age": age} for age in (42.0, "41.0", None)),
        *({"columns": columns} for columns in (["a"], ["b", "a"])),
        *({"id": 2}, {"paid": 1}, {"reason": ["Wears out."]}, {"rows": [1]}, {"rows": [1, 3]}),
    ],
)
def test_a_changed_value_is_a_break(change):
    (line,) = differences("9.9.9", "call", THEN, THEN | change, stored=True)
    assert line.startswith(f"call.{next(iter(change))}")


def test_a_new_row_may_have_another_id_but_must_have_one():
    assert differences("9.9.9", "call", {"id": 1}, {"id": 2}, stored=False) == []
    assert differences("9.9.9", "call", {"id": 1}, {}, stored=False) == ["call.id: is gone"]


def test_a_lost_name_and_a_new_demand_are_breaks():
    then = {"offers": ["fit", "fit > ages", "plot"], "demands": []}
    now = {"offers": ["fit", "fit > ages", "new", "new > x"], "demands": ["fit > ages", "new > x"]}
    assert surface.breaks(then, now) == ["fit > ages is now required", "plot is gone"]
