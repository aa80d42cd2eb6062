from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from csms.features.smart_charging.rules.overrides import LEAD, Override, Repeat, limit_at

ZONE = ZoneInfo("Europe/Amsterdam")


def at(month, day, hour):
    return datetime(2026, month, day, hour, tzinfo=ZONE).astimezone(UTC)


def test_an_override_begins_a_little_early_and_ends_on_time():
    peak = [Override(16, at(1, 5, 17), at(1, 5, 20))]
    assert limit_at(40, peak, at(1, 5, 16), ZONE) == (40, at(1, 5, 17) - LEAD)
    assert limit_at(40, peak, at(1, 5, 17) - LEAD, ZONE) == (16, at(1, 5, 20))
    assert limit_at(40, peak, at(1, 5, 20), ZONE) == (40, None)


def test_the_lowest_limit_wins_and_none_raises_it():
    window = at(1, 5, 17), at(1, 5, 20)
    assert limit_at(40, [Override(63, *window)], at(1, 5, 18), ZONE)[0] == 40
    assert limit_at(40, [Override(10, *window), Override(20, *window)], at(1, 5, 18), ZONE)[0] == 10


def test_a_repeat_keeps_its_local_time_in_summer():
    daily = [Override(16, at(1, 5, 17), at(1, 5, 20), Repeat.DAILY)]
    assert [limit_at(40, daily, at(7, 9, hour), ZONE)[0] for hour in (16, 17, 19, 20)] == [40, 16, 16, 40]
    assert limit_at(40, daily, at(7, 9, 21), ZONE)[1] == at(7, 10, 17) - LEAD
    assert limit_at(40, daily, at(1, 4, 18), ZONE)[0] == 40


def test_a_weekly_repeat_skips_the_other_days():
    mondays = [Override(16, at(1, 5, 17), at(1, 5, 20), Repeat.WEEKLY)]
    assert [limit_at(40, mondays, at(7, day, 18), ZONE)[0] for day in (5, 6, 7)] == [40, 16, 40]
