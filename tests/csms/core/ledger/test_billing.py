"""Which sessions wait for the operator, and which corrections are taken."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from csms.core.authorization import Method, Outcome, Payer
from csms.core.errors import InvalidFieldError
from csms.core.ledger.billing import settle
from csms.core.ledger.facts import Fact, Kind, Sample
from csms.core.ledger.meter_summary import summarize
from csms.core.ledger.rulings import check_figures
from csms.core.ledger.session import Action, Billing, Closing, Figures, Flag, Review, Session, TariffSnapshot
from csms.core.pricing import State, parse_tariff
from csms.core.stations import Location, Station

BEGAN = datetime(2026, 3, 10, 10, tzinfo=UTC)
NOW, REVIEW_TIME = BEGAN + timedelta(days=3), timedelta(hours=72)
PRICES = [{"type": "ENERGY", "price": "0.5", "step_size": 1}, {"type": "TIME", "price": "1", "step_size": 1}]
TERMS = TariffSnapshot(
    parse_tariff({"id": "T", "currency": "EUR", "elements": [{"price_components": PRICES}]}),
    Location("L", "Yard", "Singel 2", "Utrecht", "NLD", "52.0", "5.1", "UTC"),
)
NO_PAYER = Session(1, "CP", "1", BEGAN, BEGAN, BEGAN, closing=Closing.SILENCE)
PAID = replace(NO_PAYER, payer=Payer(Method.CARD, "04A1"), outcome=Outcome.ACCEPTED)
REFUSED, FREE_START = (replace(NO_PAYER, outcome=each) for each in (Outcome.UNKNOWN, Outcome.ACCEPTED))


def at(minutes):
    return BEGAN + timedelta(minutes=minutes)


def start(kwh, **more):
    return Fact(Kind.START, BEGAN, BEGAN, register=kwh and kwh * 10**6, **more)


def reading(minutes, kwh):
    return Fact(Kind.UPDATE, at(minutes), at(minutes), (Sample(at(minutes), kwh * 10**6),))


def stop(minutes, kwh):
    return Fact(Kind.STOP, at(minutes), at(minutes), register=kwh and kwh * 10**6, reason="Local")


def settled(session, summary):
    return settle(session, summary, Station("CP", admitted=True), TERMS, NOW, REVIEW_TIME)[0]


def fate(session):
    if session.billing is not Billing.REVIEW:
        return session.billing
    return "deadline" if session.review_due_at else "operator"


SOUND = summarize([start(10), stop(60, 20)], 22_000)


@pytest.mark.parametrize(
    ("session", "facts", "wanted"),
    [
        (PAID, [start(10), stop(60, 10)], "billed"),
        (PAID, [start(10), reading(30, 15)], "deadline"),
        (PAID, [start(10)], "operator"),
        (PAID, [start(10), reading(1, 10)], "operator"),
        (PAID, [start(10), stop(60, 5)], "operator"),
        (PAID, [start(10), reading(30, 15), stop(60, 5)], "operator"),
        (PAID, [start(10), reading(20, 15), reading(40, 20), reading(50, 22), stop(60, 11)], "operator"),
        (PAID, [reading(30, 15), stop(60, 20)], "operator"),
        (REFUSED, [start(10), stop(60, 10)], "unbilled"),
        (REFUSED, [start(10), stop(0.1, None)], "unbilled"),
        (REFUSED, [start(10)], "unbilled"),
        (REFUSED, [start(10), stop(60, 5)], "operator"),
        (REFUSED, [start(10), reading(30, 15)], "operator"),
        (NO_PAYER, [start(None, state=State.WITHHELD), stop(60, None)], "unbilled"),
        (NO_PAYER, [stop(60, 20)], "operator"),
        (FREE_START, [start(10), stop(60, 10)], "unbilled"),
        (FREE_START, [start(10, state=State.CHARGING)], "operator"),
    ],
)
def test_only_a_measured_session_with_a_payer_has_a_deadline(session, facts, wanted):
    assert fate(settled(session, summarize(facts, 22_000))) == wanted


def test_of_all_flags_only_a_wrong_clock_and_a_missing_stop_or_message_end_at_the_deadline():
    fates = {flag: fate(settled(PAID, replace(SOUND, flags=frozenset({flag})))) for flag in Flag}
    ending = {flag for flag in Flag if fates[flag] == "deadline"}
    assert ending == {Flag.CLOCK_WRONG, Flag.STOP_MISSING, Flag.MESSAGES_MISSING}
    assert fates[Flag.ENERGY_IMPOSSIBLE] == fates[Flag.ENERGY_AFTER_STOP] == "operator"


def test_a_deadline_goes_when_a_graver_doubt_comes_and_the_wait_keeps_its_beginning():
    held = replace(settled(PAID, summarize([start(10), reading(30, 15)])), review_since=BEGAN)
    after = settled(held, summarize([start(10), reading(30, 15), stop(60, 5)]))
    assert (held.review_due_at, after.review_due_at, after.review_since) == (NOW + REVIEW_TIME, None, BEGAN)


def test_a_doubt_after_the_bill_leaves_its_cost_while_its_figures_stand():
    billed, doubt = settled(PAID, SOUND), frozenset({Flag.ENERGY_AFTER_STOP})
    held = settled(billed, replace(SOUND, flags=doubt))
    assert (fate(held), held.cost) == ("operator", billed.cost)
    assert settled(held, replace(summarize([start(10), stop(60, 25)]), flags=doubt)).cost is None


def test_a_stop_that_tells_no_energy_does_not_turn_a_correction_into_a_bill_for_nothing():
    held = settled(PAID, summarize([start(None)]))
    review = Review(Action.CORRECT, "ann", NOW, None, held.flags, Figures(0, BEGAN, BEGAN), Figures(Decimal(5000)))
    corrected = settled(replace(held, reviews=(review,)), summarize([start(None)]))
    assert fate(corrected) == "billed"
    assert fate(settled(corrected, summarize([start(None), stop(60, None)]))) == "operator"


def test_what_an_earlier_release_settled_stays_so():
    free = replace(FREE_START, payer=Payer(Method.FREE, None), flags=(Flag.FREE_START,))
    assert (fate(after := settled(free, SOUND)), after.flags) == ("unbilled", free.flags)
    deadline = (Review(Action.DEADLINE, "the server", NOW, flags=(Flag.UNAUTHORIZED,)),)
    assert fate(settled(replace(REFUSED, reviews=deadline), SOUND)) == "unbilled"


@pytest.mark.parametrize(
    ("figures", "refusal"),
    [
        (Figures(ended_at=NOW + timedelta(minutes=1)), "ended_at: .* is in the future. The latest is 2026-03-13 10:00"),
        (Figures(None, NOW + timedelta(hours=1), NOW + timedelta(hours=2)), "started_at: .* is in the future"),
        (Figures(started_at=at(61)), "started_at: The session would end at .* before its start"),
        (Figures(None, at(0).replace(year=2025), at(60).replace(year=2025)), "started_at: The earliest is 2026-01-09"),
        (Figures(None, at(0) - timedelta(days=59), NOW), "ended_at: A session lasts at most 60 days"),
        (Figures(started_at=at(0).replace(month=2)), "started_at: .* at most a day can be added"),
        (Figures(Decimal(45_000)), r"energy_wh: An EVSE of 22 kW delivers at most 3\d.* not 45 kWh"),
        (Figures(ended_at=at(2)), "ended_at: An EVSE of 22 kW .* not 10 kWh"),
    ],
)
def test_a_correction_that_cannot_be_true_is_refused_with_its_field_and_bound(figures, refusal):
    with pytest.raises(InvalidFieldError, match=refusal):
        check_figures(settled(PAID, SOUND), SOUND, figures, 22_000, NOW)


@pytest.mark.parametrize(
    ("facts", "figures", "max_power_w"),
    [
        ([start(10), stop(60, 20)], Figures(Decimal(22_500)), 22_000),
        ([start(10), stop(60, 20)], Figures(None, at(-120), at(-60)), 22_000),
        ([start(10), stop(60, 20)], Figures(Decimal(90_000)), None),
        ([start(10), stop(60, 20)], Figures(), 1000),
        ([start(10)], Figures(Decimal(0)), 22_000),
        ([start(10)], Figures(Decimal(60_000), ended_at=NOW), 22_000),
    ],
)
def test_a_correction_that_can_be_true_is_billed(facts, figures, max_power_w):
    session = settled(PAID, summary := summarize(facts))
    check_figures(session, summary, figures, max_power_w, NOW)
    original = Figures(session.energy_wh, session.started_at, session.ended_at)
    review = Review(Action.CORRECT, "ann", NOW, None, session.flags, original, figures)
    assert fate(settled(replace(session, reviews=(review,)), summary)) == "billed"
