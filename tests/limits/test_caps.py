import pytest

from tests.limits.caps import capped


def test_the_cap_on_memory_bites_and_is_lifted():
    with pytest.raises(MemoryError), capped(megabytes=50, seconds=10):
        bytes(2 * 10**9)
    assert len(bytes(2 * 10**9))


def test_the_cap_on_cpu_time_bites():
    with pytest.raises(pytest.fail.Exception, match="CPU time"), capped(megabytes=50, seconds=0.01):
        while True:
            pass
