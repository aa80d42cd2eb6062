"""The dataclasses and enums that are stored, as the first release wrote them.

Reading leaves out a key that has no field, so a renamed field with a default would be lost in silence. No value here is
a default. A field may be added if it has a default; any other change needs a migration.
"""

import json
from decimal import Decimal

import pytest

from chassis.database import Json
from csms.core import authorization, customers, pricing, refusals, roles, stations, tokens
from csms.core.ledger import facts, session
from csms.features.configuration import templates
from csms.features.payments import displays, payment, refunds, web_payments_ctrlr
from csms.features.reservations import reservation
from csms.features.smart_charging import shares
from csms.features.smart_charging.rules import caps, overrides
from csms.store import certificates, credentials
from csms.store.rows import build
from roaming.emsp import commands as emsp_commands
from roaming.emsp import contracts as emsp_contracts
from roaming.emsp import notices as emsp_notices
from roaming.emsp import tokens as emsp_tokens
from roaming.emsp import verification as emsp_verification
from tests.formats.comparing import losses

EARLY, LATE = "2030-05-06T07:00:00Z", "2030-05-06T07:30:00.250000Z"

TARIFF = {
    "id": "DAY",
    "currency": "EUR",
    "type": "AD_HOC_PAYMENT",
    "tariff_alt_text": [{"language": "nl", "text": "Dagtarief"}],
    "tariff_alt_url": "https://example.org/day",
    "min_price": {"excl_vat": "1", "incl_vat": "1.21"},
    "max_price": {"excl_vat": "50", "incl_vat": "60.5"},
    "elements": [
        {
            "price_components": [{"type": "TIME", "price": "2", "vat": "21", "step_size": 60}],
            "restrictions": {"reservation": "RESERVATION_EXPIRES"},
        },
        {
            "price_components": [
                {"type": "FLAT", "price": "0.5", "step_size": 1},
                {"type": "ENERGY", "price": "0.4", "vat": "21", "step_size": 100},
                {"type": "PARKING_TIME", "price": "3", "vat": "21", "step_size": 300},
            ],
            "restrictions": {
                "start_time": "07:00",
                "end_time": "19:30",
                "start_date": "2030-01-01",
                "end_date": "2031-01-01",
                "day_of_week": ["MONDAY", "SUNDAY"],
                "min_kwh": "1",
                "max_kwh": "80",
                "min_current": "6",
                "max_current": "32",
                "min_power": "1.4",
                "max_power": "22",
                "min_duration": 60,
                "max_duration": 7200,
            },
        },
    ],
    "start_date_time": "2030-01-01T00:00:00Z",
    "end_date_time": "2031-01-01T00:00:00Z",
}
LIMITS = {"energy_wh": 20000, "seconds": 3600, "cost": "12.50"}
PAYER = {
    "method": "autocharge",
    "token": "04A1B2C3D4E5F6",
    "channel": "ocpi",
    "partner": "NL-EMS",
    "account": "fleet",
    "contract": "NL-EMS-C12345678",
    "reference": "R-1",
    "group": "vans",
    "priority": 3,
    "max_sessions": 2,
    "limits": LIMITS,
    "details": {"party": "NL-EMS"},
    "tariff": TARIFF,
}
CONNECTOR = {
    "id": 2,
    "standard": "IEC_62196_T2_COMBO",
    "format": "CABLE",
    "power_type": "DC",
    "max_voltage": 920,
    "max_amperage": 400,
    "max_electric_power": 150000,
}
EVSE = {"id": 3, "evse_id": "NL*CPO*E1*3", "connectors": [CONNECTOR]}
NAMEPLATE = {
    "vendor": "Testworks",
    "model": "T1",
    "serial_number": "S-1",
    "firmware": "1.0",
    "iccid": "8931",
    "imsi": "20408",
    "meter_serial_number": "M-1",
}
LOCATION = {
    "id": "YARD",
    "name": "Yard",
    "address": "Singel 2",
    "city": "Utrecht",
    "country": "NLD",
    "latitude": "52.090737",
    "longitude": "5.121420",
    "time_zone": "Europe/Amsterdam",
    "postal_code": "3511 AA",
    "state": "UT",
    "parking_type": "PARKING_LOT",
    "publish": False,
    "max_amps": "63.5",
    "fallback_amps": "6.0",
    "updated_at": EARLY,
}
CDR = {
    "id": "cdr-1-C",
    "session_id": 7,
    "station_id": "CP1",
    "evse": EVSE,
    "connector": 2,
    "location": LOCATION,
    "payer": PAYER,
    "started_at": EARLY,
    "ended_at": LATE,
    "energy_wh": "-5000.500",
    "cost": {"excl_vat": "-2.0000", "incl_vat": "-2.4200", "currency": "EUR"},
    "tariff": TARIFF,
    "bill": {"currency": "EUR", "total_energy": "5.0005"},
    "issued_at": LATE,
    "signed": [{"data": "T0NNRg==", "nature": "End"}],
    "credits": "cdr-1",
}
REVIEW = {
    "action": "correct",
    "by": "support",
    "at": LATE,
    "note": "The meter was replaced.",
    "flags": ["samples_disagree"],
    "original": {"energy_wh": "9000", "started_at": EARLY, "ended_at": LATE},
    "corrected": {"energy_wh": "5000.5", "started_at": LATE, "ended_at": LATE},
    "payer": PAYER,
}
SENT_PASSWORD = {"hashes": ["one", "two"], "sent_at": EARLY, "accepted": True, "resent": True}
SHOWN_SECRET = {"salt": "a1", "validity": 30, "until": LATE}
DIALECT = {"unit": "W", "stack_level": 2, "phases": 1, "watts_per_amp": 230.0}
CAP = {
    "id": 5,
    "stack_level": 1,
    "in_watts": True,
    "starts_at": EARLY,
    "steps": [[0, 11000.0], [600, 3700.0]],
    "duration": 1200,
    "repeats_after": 86400,
    "valid_from": EARLY,
    "valid_to": LATE,
}

DOCUMENTS = [
    (authorization.Limits, LIMITS),
    (authorization.Payer, PAYER),
    (stations.Evse, EVSE),
    (stations.Nameplate, NAMEPLATE),
    (stations.Location, LOCATION),
    (session.Cdr, CDR),
    (session.Review, REVIEW),
    (credentials.SentPassword, SENT_PASSWORD),
    (displays.ShownSecret, SHOWN_SECRET),
    (shares.ProfileForm, DIALECT),
    (caps.Cap, CAP),
]

# These have a column for each field, and are read by the columns' names.
ROWS = [
    (
        customers.Account,
        {"id": "fleet", "name": "Fleet", "email": "a@example.org", "note": "n", "blocked": True, "created_at": EARLY},
    ),
    (
        customers.Card,
        {"uid": "04A1", "status": "blocked", "account": "fleet", "expires_at": LATE, "label": "Van 1", "group": "vans"}
        | {"locations": ["YARD"], "max_sessions": 2, "priority": 3, "limits": LIMITS, "rotating": True}
        | {"updated_at": EARLY},
    ),
    (
        customers.Vehicle,
        {"id": "ab12", "status": "granted", "account": "fleet", "label": "Van 1", "card": "04A1", "mark": "shared"}
        | {"last_station": "CP1", "last_seen_at": LATE, "granted_at": EARLY, "updated_at": LATE},
    ),
    (
        stations.Setup,
        {"name": "Gate", "location_id": "YARD", "tariff_id": "DAY", "group": "north", "free_vend": True}
        | {"web_payment": True, "priority": 2, "security_profile": 1, "password_hash": "one", "evses": [EVSE]},
    ),
    (
        authorization.RemoteStart,
        {"id": 4, "station_id": "CP1", "evse": 3, "key": "04A1", "payer": PAYER, "limits": LIMITS}
        | {"expires_at": LATE, "session_id": 7},
    ),
    (
        session.Session,
        {"id": 7, "station_id": "CP1", "transaction": "T-1", "started_at": EARLY, "heard_at": LATE, "updated_at": LATE}
        | {"evse": 3, "connector": 2, "ended_at": LATE, "energy_wh": "5000.500", "power_w": 11000.0, "current_a": 16.0}
        | {"soc": 55.0, "state": "parking", "stop_reason": "Local", "register": 6000000, "read_at": LATE}
        | {"present": False, "closing": "silence", "key": "04A1", "outcome": "accepted", "payer": PAYER}
        | {"paid_at": LATE, "likely_payer": PAYER, "decision_id": "d1", "reservation": 9, "reserved_at": EARLY}
        | {"location_id": "YARD", "tariff_id": "DAY", "terms_id": "t1", "flags": ["stop_missing"], "billing": "review"}
        | {"review_due_at": LATE, "reviews": [REVIEW], "cdr_id": "cdr-1", "sealed": True},
    ),
    (
        credentials.Credentials,
        {"reached": 2, "sent_passwords": [SENT_PASSWORD], "password_changed_at": EARLY, "certificate_name": "cp1"}
        | {"certificate_asked_at": LATE, "certificate_problem": "The key is too short."},
    ),
    (
        payment.Payment,
        {"id": "p1", "station_id": "CP1", "evse": 3, "provider": "demo", "currency": "EUR", "tariff": TARIFF}
        | {"token": "PAY1", "created_at": EARLY, "due_at": LATE, "state": "failed", "reason": "refused", "error": "no"}
        | {"max_energy_wh": 20000, "max_seconds": 3600, "reserve": "40.00", "checkout": "c1"}
        | {"checkout_url": "https://example.org/c1", "reservation": "r1", "reserved_at": EARLY, "start_sent": True}
        | {"stop_wanted": True, "session_id": 7, "cost": "2.42", "to_capture": "2.43", "captured": "2.44"}
        | {"refunded": "1.00", "corrected": "0.50"},
    ),
    (
        displays.Display,
        {"station_id": "CP1", "salt": "a1", "rotated_at": EARLY, "status": "refused", "detail": "no"}
        | {"shown": [SHOWN_SECRET], "applied": "h1", "booted_at": EARLY},
    ),
    (
        shares.Share,
        {"station_id": "CP1", "evse": 3, "location_id": "YARD", "session_id": 7, "booted_at": EARLY, "amps": 16}
        | {"held": 20, "before": 24, "changed_at": LATE, "dialect": DIALECT, "order_id": "o1", "wait_until": LATE}
        | {"failures": 2, "problem": "It rejected the profile.", "wants": 10, "overdraw": 22, "caps": [CAP]},
    ),
]

ENUMS = [
    (certificates.Standing, "issued delivered rejected in_use replaced revoked"),
    (web_payments_ctrlr.Status, "off pending active reboot_required unsupported refused"),
    (customers.CardStatus, "active blocked"),
    (customers.VehicleMark, "shared rotating"),
    (customers.VehicleStatus, "seen granted revoked do_not_ask"),
    (facts.ReadingContext, "begin end"),
    (facts.Kind, "start update stop"),
    (overrides.Repeat, "daily weekly"),
    (
        payment.Reason,
        "cancelled not_paid taken wrong_amount refused not_started nothing_due too_small reserve_too_small",
    ),
    (payment.State, "open paying starting checking charging billing capturing paid releasing released failed"),
    (pricing.State, "charging parking withheld"),
    (refunds.RefundStatus, "pending sent failed"),
    (
        refusals.Refusal,
        "bad_id unknown_station too_many_pending no_common_version untrusted_network password_not_set password_missing "
        "header_unreadable wrong_user wrong_password tls_required certificate_missing certificate_unknown "
        "certificate_of_another certificate_expired certificate_revoked too_many_attempts tls_not_spoken tls_too_old "
        "tls_distrusted tls_client_certificate",
    ),
    (reservation.Status, "pending active used expired cancelled removed refused"),
    (roles.Role, "read_only support admin"),
    (session.Action, "close correct approve waive deadline"),
    (session.Billing, "open review waiting billed unbilled"),
    (session.Closing, "next_start silence operator duplicate"),
    (
        session.Flag,
        "start_missing stop_missing start_reading_guessed end_reading_guessed energy_unknown samples_disagree "
        "clock_wrong messages_missing second_stop unauthorized free_start",
    ),
    (stations.Status, "available occupied charging suspended_ev suspended_evse finishing reserved unavailable faulted"),
    (tokens.TokenKind, "card vehicle either free unreadable"),
    (authorization.Method, "card autocharge remote web_payment free none"),
    (authorization.Outcome, "accepted unknown invalid blocked expired no_credit not_here concurrent"),
    (
        emsp_commands.Name,
        "START_SESSION STOP_SESSION RESERVE_NOW CANCEL_RESERVATION UNLOCK_CONNECTOR SET_PROFILE GET_PROFILE "
        "CLEAR_PROFILE",
    ),
    (emsp_contracts.ContractStatus, "active blocked no_credit"),
    (
        emsp_notices.Kind,
        "vehicle.offered vehicle.changed vehicle.conflict vehicle.refused vehicle.cloned confirmation.requested "
        "session.started cdr.received oprf.anomaly",
    ),
    (emsp_tokens.TokenStatus, "active blocked deleted"),
    (
        emsp_verification.Reason,
        "ok not_granted blocked expired no_credit concurrent_use impossible_travel phone_elsewhere unknown_location "
        "confirmation_required",
    ),
]


def written(value):
    return json.loads(Json().process_bind_param(value, None))


def class_name(value):
    return getattr(value, "__name__", "")


@pytest.mark.parametrize(("kind", "stored"), DOCUMENTS + ROWS, ids=class_name)
def test_what_the_release_stored_is_read_and_written_again_whole(kind, stored):
    assert losses(stored, written(build(kind, stored))) == []


def test_a_stored_tariff_is_read_and_written_again_unchanged():
    assert written(pricing.parse_tariff(TARIFF).to_json()) == TARIFF


def test_a_stored_amount_is_read_as_a_decimal():
    assert build(session.Cdr, CDR).cost.incl_vat == Decimal("-2.42")


def test_the_steps_of_a_decision_are_stored_by_position():
    row = {"id": "d1", "at": EARLY, "station_id": "CP1", "evse": 3, "kind": "vehicle", "key": "ab12", "payer": PAYER}
    row |= {"outcome": "accepted", "reason": "Granted.", "ms": 9.5, "steps": [["NL-EMS", "sign", "ok", 1.5, 8.0]]}
    [step] = build(authorization.Decision, row).steps
    assert (step.who, step.what, step.result, step.start_ms, step.ms) == ("NL-EMS", "sign", "ok", 1.5, 8.0)
    assert [*step] == row["steps"][0]


@pytest.mark.parametrize(("kind", "stored"), ENUMS, ids=class_name)
def test_a_stored_word_keeps_its_meaning(kind, stored):
    words = stored.split()
    assert [kind(word).name for word in words] == [word.upper().replace(".", "_") for word in words]


def test_a_template_keeps_its_rank():
    assert [templates.Scope(rank).name for rank in (0, 1, 2)] == ["ALL", "GROUP", "STATION"]
