"""What a session has cost by now, when its station has been quiet for ten minutes."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from csms.core.authorization import Limits, Method, Payer
from csms.core.ledger.facts import Fact, Kind, Sample
from csms.core.ledger.meter_summary import summarize
from csms.core.ledger.running_cost import CostSoFar, bill_by
from csms.core.ledger.session import Interruption, Session, TariffSnapshot
from csms.core.pricing import State, parse_tariff

AT = datetime(2026, 3, 1, tzinfo=UTC)
PRICES = [{"type": "TIME", "price": "0.60", "step_size": 1}, {"type": "PARKING_TIME", "price": 60, "step_size": 1}]
SNAPSHOT = TariffSnapshot(parse_tariff({"currency": "EUR", "elements": [{"price_components": PRICES}]}), None)


def after(minutes):
    return AT + timedelta(minutes=minutes)


@pytest.mark.parametrize(
    ("state", "received", "more", "cost"),
    [
        (State.PARKING, (0, 20, 30), {}, "10.30"),
        (State.WITHHELD, (0, 20, 30), {}, "0.30"),
        (None, (0, 20, 30), {}, "0.40"),
        pytest.param(State.PARKING, (60, 80, 90), {}, "10.30", id="a slow clock"),
        pytest.param(State.PARKING, (90, 90, 90), {}, "70.30", id="a queue"),
        pytest.param(State.PARKING, (0, 20, 30), {"interruption": Interruption.REBOOT}, "0.30", id="a power cut"),
    ],
)
def test_time_and_parking_count_while_no_message_comes(state, received, more, cost):
    facts = [
        Fact(Kind.START, AT, after(received[0]), register=0, state=state and State.CHARGING),
        Fact(Kind.UPDATE, after(20), after(received[1]), (Sample(after(20), 3_000_000),)),
        Fact(Kind.UPDATE, after(30), after(received[2]), state=state),
    ]
    summary, now = summarize(facts), after(received[2] + 10)
    session = Session(1, "A", "1", AT, AT, AT, energy_wh=Decimal(3000), power_w=9000, state=state, **more)
    assert bill_by(now, session, summary, SNAPSHOT).total.incl_vat == Decimal(cost)
    if not more:
        so_far = CostSoFar(session, summary, SNAPSHOT)
        assert so_far.at(so_far.clock.at(now, state), session.energy_wh, 9000).incl_vat == Decimal(cost)


@pytest.mark.parametrize("seconds", [0, 0.5, 1, 600])
def test_a_time_limit_takes_no_energy_off_that_was_read_before_the_quiet(seconds):
    read_at, prices = AT + timedelta(seconds=seconds), [{"type": "ENERGY", "price": "0.50", "step_size": 1}]
    facts = [Fact(Kind.START, AT, AT, register=0), Fact(Kind.UPDATE, read_at, read_at, (Sample(read_at, 4_000_000),))]
    payer = Payer(Method.WEB_PAYMENT, "WP1", "payments", limits=Limits(seconds=3600))
    session = Session(1, "A", "1", AT, AT, AT, energy_wh=Decimal(4000), payer=payer)
    snapshot = TariffSnapshot(parse_tariff({"currency": "EUR", "elements": [{"price_components": prices}]}), None)
    assert bill_by(after(75), session, summarize(facts), snapshot).total.incl_vat == 2
