"""Which session a vehicle is tied to. A string stands in for each session."""

from csms.core.autocharge.sightings import PaidSession, Sightings


def seen(sightings, vid, now, occupied, paid=(), evse=None):
    sighting = sightings.see(vid, now, set(occupied), set(paid), evse)
    if sighting:
        sighting.vids = {}


def matches(sightings, now):
    return [(sighting.vid, session) for sighting, session in sightings.take_matches(now)]


def test_the_only_car_is_tied_once_to_the_session_at_its_evse():
    sightings = Sightings()
    seen(sightings, "car", 0, {2})
    sightings.paid_sessions[2] = PaidSession("paid", 1)
    assert (matches(sightings, 1), matches(sightings, 2)) == ([("car", "paid")], [])


def test_a_car_that_may_be_at_two_evses_is_tied_to_neither():
    sightings = Sightings()
    seen(sightings, "car", 0, {1, 2})
    sightings.paid_sessions[2] = PaidSession("paid", 1)
    assert matches(sightings, 10) == []


def test_two_cars_at_one_evse_are_not_guessed_between():
    sightings = Sightings()
    seen(sightings, "one", 0, {1})
    seen(sightings, "two", 5, {1})
    sightings.paid_sessions[1] = PaidSession("paid", 6)
    assert matches(sightings, 20) == []


def test_cars_that_arrive_in_turn_are_told_apart():
    sightings = Sightings()
    seen(sightings, "one", 0, {1})
    sightings.occupied(2, 30)
    seen(sightings, "two", 31, {1, 2})
    sightings.paid_sessions |= {1: PaidSession("first", 40), 2: PaidSession("second", 41)}
    assert matches(sightings, 41) == [("one", "first"), ("two", "second")]


def test_a_sighting_ends_at_unplug_or_after_some_minutes():
    left, stale = Sightings(), Sightings()
    for sightings in (left, stale):
        seen(sightings, "car", 0, {1})
    left.freed(1)
    for sightings in (left, stale):
        sightings.paid_sessions[1] = PaidSession("paid", 5)
    assert (matches(left, 5), matches(stale, 301)) == ([], [])


def test_after_the_card_a_car_waits_three_seconds_for_another_connector():
    quiet, busy = (
        Sightings(paid_sessions={1: PaidSession("paid", 0)}),
        Sightings(paid_sessions={1: PaidSession("paid", 0)}),
    )
    for sightings in (quiet, busy):
        seen(sightings, "car", 10, {1}, paid={1})
    busy.occupied(2, 12)
    assert (matches(quiet, 12), matches(quiet, 13), matches(busy, 13)) == ([], [("car", "paid")], [])


def test_a_car_that_turns_up_late_in_a_session_is_not_that_sessions():
    sightings = Sightings(paid_sessions={1: PaidSession("paid", 0)})
    seen(sightings, "car", 600, {1}, paid={1})
    assert matches(sightings, 603) == []


def test_a_car_that_announces_itself_again_is_not_given_to_its_neighbour():
    sightings = Sightings()
    sightings.settle(1, "car")
    seen(sightings, "car", 600, {1, 2}, paid={1})
    sightings.paid_sessions[2] = PaidSession("neighbour", 601)
    assert matches(sightings, 605) == []


def test_nor_is_one_whose_sighting_had_ended_until_its_evse_is_freed():
    stayed, moved = Sightings(), Sightings()
    for sightings in (stayed, moved):
        seen(sightings, "car", 0, {1})
        sightings.paid_sessions[2] = PaidSession("neighbour", 590)
        assert matches(sightings, 590) == []
    moved.freed(1)
    for sightings in (stayed, moved):
        seen(sightings, "car", 600, {1, 2}, paid={1, 2})
    assert (matches(stayed, 605), matches(moved, 605)) == ([], [("car", "neighbour")])


def test_the_chargers_word_settles_it():
    sightings = Sightings(paid_sessions={2: PaidSession("paid", 0)})
    seen(sightings, "car", 1, {1, 2}, evse=2)
    assert matches(sightings, 1) == [("car", "paid")]
