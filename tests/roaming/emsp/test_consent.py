from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from roaming.emsp.consent import OFFER_LIFETIME, decide, offer
from roaming.ocpi.models import AutoChargeStatus as Status

START = datetime(2026, 5, 1, tzinfo=UTC)


def offered(known=None, contract="A", at=START):
    return offer(known, "ab" * 32, contract, "Tesla Model 3", at)


# The clock may stand still, or step back.
@given(st.lists(st.tuples(st.sampled_from(Status), st.integers(-2000, 2000)), min_size=1, max_size=12))
def test_the_last_decision_prevails_and_sets_the_dates_that_the_extension_names(decisions):
    vehicle, now = offered(), START
    for decision, microseconds in decisions:
        now += timedelta(microseconds=microseconds)
        before, vehicle = vehicle, decide(vehicle, decision, now)
        assert (vehicle.status, vehicle.date_created) == (decision, START)
        assert not vehicle.offered
        assert vehicle is before or vehicle.last_updated - before.last_updated >= timedelta(milliseconds=1)
        if decision is Status.GRANTED:
            assert (vehicle.date_authorized, vehicle.date_revoked) == (vehicle.last_updated, None)
        else:
            assert vehicle.date_authorized == before.date_authorized
        if decision is Status.REVOKED:
            assert vehicle.date_revoked == vehicle.last_updated


def test_a_vehicle_stays_with_its_holder_while_it_is_on():
    later = START + timedelta(days=400)
    held = decide(offered(), Status.GRANTED, START)
    assert offered(held, "B", later) is held
    assert offered(decide(held, Status.DO_NOT_ASK, START), "B", START).contract_id == "B"
    moved = offered(decide(decide(offered(), Status.GRANTED, START), Status.REVOKED, START), "B", later)
    assert (moved.contract_id, moved.offered, moved.date_authorized, moved.date_created) == ("B", True, None, START)


def test_an_unanswered_offer_lapses():
    first = offered()
    assert offered(first, "B", START + OFFER_LIFETIME) is first
    assert offered(first, "B", START + OFFER_LIFETIME + timedelta(seconds=1)).contract_id == "B"
