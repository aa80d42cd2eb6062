import pytest

from chassis.ratelimit import RateLimit


def test_the_window_moves_and_each_key_has_its_own():
    time = 0
    limit = RateLimit("2/minute", clock=lambda: time)
    assert limit.allow("a")
    time = 45
    assert [limit.allow("a"), limit.allow("a"), limit.allow("b")] == [True, False, True]
    assert limit.retry_after("a") == 15
    time = 60
    assert [limit.allow("a"), limit.allow("a")] == [True, False]


def test_the_idlest_key_is_forgotten_first():
    limit = RateLimit("1/day", max_keys=2)
    assert [limit.allow(key) for key in "abacab"] == [True, True, False, True, False, True]


@pytest.mark.parametrize("rate", ["", "fast", "0/minute", "5/fortnight", "1/second;5/minute"])
def test_a_wrong_rate_is_refused(rate):
    with pytest.raises(ValueError, match="30/minute"):
        RateLimit(rate)
