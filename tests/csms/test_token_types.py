"""PINs, eMAIDs and the other token types of OCPP 2.x, from a charger's frames to all that is stored and sent."""

import gzip
import json
import secrets

import pytest

from csms.features.firmware.scrub import scrub
from simulators import Charger
from tests.support.charger import V16, V21, V201, CallFailedError, stamp
from tests.support.csms import unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
HASH_DATA = {
    "hashAlgorithm": "SHA256",
    "issuerNameHash": "aa",
    "issuerKeyHash": "bb",
    "serialNumber": "01",
    "responderURL": "http://ocsp.example",
}
EVIDENCE = [{"certificate": "not a certificate"}, {"iso15118CertificateHashData": [HASH_DATA]}]


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def new_pin():
    return str(10**8 + secrets.randbelow(9 * 10**8))


def typed(text, type):
    return {"idToken": text, "type": type}


async def own_token(csms, uid, **fields):
    await csms.api("PUT", f"/tokens/{uid}", fields)
    return uid


async def latest_decision(csms, charger):
    return (await csms.items(f"/decisions?station={charger.id}"))[0]


async def all_about(csms, charger):
    """What the API shows of a station and what is in the server's files, once its trace is complete."""
    mark = unique("mark")
    await charger.call("DataTransfer", {"vendorId": mark})
    station = f"/stations/{charger.id}"

    async def traced():
        return mark in json.dumps(await csms.items(f"{station}/messages"))

    await until(traced, "the trace")
    lists = [f"{station}/{name}" for name in ("messages", "reports", "commands")]
    lists += [f"/{name}?station={charger.id}" for name in ("decisions", "sessions", "reservations")]
    return json.dumps([await csms.items(path) for path in lists]) + csms.written().decode("latin-1")


async def plug_and_charge(charger, request):
    """Send a 2.0.1 Authorize in the charger's way."""
    if charger.version != V16:
        return await charger.call("Authorize", request)
    wrapped = {"vendorId": "org.openchargealliance.iso15118pnc", "messageId": "Authorize", "data": json.dumps(request)}
    reply = await charger.call("DataTransfer", wrapped)
    assert reply["status"] == "Accepted"
    return json.loads(reply["data"])


PIN_FORMS = {
    "standard": lambda pin: {"idToken": typed(pin, "KeyCode")},
    "upper case": lambda pin: {"idToken": typed(pin, "KEYCODE")},
    "snake case": lambda pin: {"id_token": {"ID_TOKEN": pin, "Type": "key_code"}},
    "spaced": lambda pin: {"idToken": typed(pin, " Key Code ")},
    "called a PIN": lambda pin: {"idToken": typed(pin, "PIN")},
    "with its enum's name": lambda pin: {"idToken": typed(pin, "IdTokenEnumType.key_code")},
    "repeated": lambda pin: {
        "idToken": typed(pin, "KeyCode") | {"additionalInfo": [{"additionalIdToken": pin, "type": "entered"}]}
    },
    "in custom data": lambda pin: {"idToken": typed(pin, "KeyCode") | {"customData": {"vendorId": "a", "raw": pin}}},
    "a number": lambda pin: {"idToken": typed(int(pin), "KeyCode")},
    "type in a list": lambda pin: {"idToken": typed(pin, ["KeyCode"])},
    "type under another name": lambda pin: {"idToken": {"idToken": pin, "tokenType": "KeyCode"}},
    "flat": lambda pin: typed(pin, "KeyCode"),
    "type outside": lambda pin: {"idToken": {"idToken": pin}, "type": "KeyCode"},
    "JSON as text": lambda pin: {"idToken": json.dumps(typed(pin, "KeyCode"))},
}


@pytest.mark.parametrize("version", [V201, V21])
async def test_a_pin_in_any_form_is_refused_and_kept_nowhere(csms, version):
    charger, pin = await csms.charger(version), new_pin()
    for name, form in PIN_FORMS.items():
        reply = await charger.call("Authorize", form(pin))
        decision = await latest_decision(csms, charger)
        assert (reply["idTokenInfo"]["status"], decision["kind"], decision["token"]) == ("Invalid", "pin", None), name
        assert "PIN" in decision["reason"] and decision["steps"] == []
    assert pin not in await all_about(csms, charger)


async def test_typing_a_cards_number_neither_starts_nor_stops_as_that_card(csms):
    charger, card = await csms.charger(V201), await own_token(csms, new_pin())
    assert await charger.authorize(card) == "Accepted"
    assert (await charger.start(typed(card, "KeyCode"), evse=2)).status == "Invalid"
    other = await csms.charger(V201)
    assert (await other.start(card)).status == "Accepted"
    assert await other.authorize(typed(card, "KeyCode")) == "Invalid"


async def test_a_tag_that_calls_itself_a_pin_is_no_card_on_16_either(csms):
    charger, pin = await csms.charger(V16), new_pin()
    reply = await charger.call("Authorize", {"idTag": typed(pin, "KeyCode")})
    assert reply["idTagInfo"]["status"] == "Invalid"
    assert pin not in await all_about(csms, charger)


@pytest.mark.parametrize("type", ["KeyCode", "eMAID", "IdTokenEnumType.e_maid"])
async def test_a_pin_or_an_emaid_in_a_stop_is_not_called_accepted(csms, type):
    charger = await csms.public_charger(V201)
    transaction = await charger.start(await csms.card())
    reply = await charger.event(transaction, "Ended", "StopAuthorized", 2000, token=typed(new_pin(), type))
    assert (reply["idTokenInfo"]["status"], (await csms.session(charger))["status"]) == ("Invalid", "completed")


async def test_a_pin_beside_a_card_in_a_report_or_in_a_broken_frame_is_kept_nowhere(csms):
    charger, card, pin = await csms.charger(V21), await csms.card(), new_pin()
    second_factor = {"additionalInfo": [{"additionalIdToken": pin, "type": "keyCode"}]}
    assert await charger.authorize(typed(card, "ISO14443") | second_factor) == "Accepted"
    await charger.call("DataTransfer", {"vendorId": "any", "data": json.dumps({"idToken": typed(pin, "Key-Code")})})
    frame = json.dumps([2, "cut", "Authorize", {"idToken": typed(pin, "KeyCode")}])
    for end in ('"type', "Code", "}"):
        assert (await charger.exchange("cut", frame[: frame.index(end)]))[0] == 4
    stored = await all_about(csms, charger)
    assert (pin in stored, card in stored) == (False, True)


async def test_a_pin_in_a_raw_request_reaches_the_station_and_is_kept_nowhere(csms):
    charger, pin = await csms.charger(V201), new_pin()
    tokens = {"idToken": typed(pin, "KeyCode"), "groupIdToken": typed(pin, "KeyCode")}

    def refuse(request):
        raise CallFailedError("InternalError", f"cannot handle {json.dumps(request)}")

    charger.answers["RequestStartTransaction"] = refuse
    route = f"/stations/{charger.id}/ocpp"
    await csms.api("POST", f"{route}/ReserveNow", tokens | {"id": 7, "expiryDateTime": stamp(600)})
    assert not (
        await csms.request("POST", f"{route}/RequestStartTransaction", tokens | {"remoteStartId": 1})
    ).is_success
    assert charger.got("ReserveNow")[0]["idToken"] == tokens["idToken"]
    assert pin not in await all_about(csms, charger)


async def test_a_reservation_for_a_pin_is_not_that_of_the_card_with_its_number(csms):
    charger, card = await csms.charger(V201), await own_token(csms, new_pin())
    request = {"idToken": typed(card, "KeyCode"), "id": 7, "expiryDateTime": stamp(600)}
    await csms.api("POST", f"/stations/{charger.id}/ocpp/ReserveNow", request)
    [reservation] = await csms.items(f"/reservations?station={charger.id}")
    assert card not in json.dumps(reservation)


async def test_a_pin_is_taken_out_of_an_uploaded_log():
    frame = [2, "1", "Authorize", {"idToken": typed("471108", "KeyCode")}]
    log = f"{json.dumps(frame)}\n{json.dumps(frame, indent=2)}\nsent IdToken(id_token='471108', type=Type.key_code)\n"
    scrubbed = gzip.decompress(scrub(gzip.compress(log.encode()), 10_000)).decode()
    assert scrubbed == log.replace("471108", "<secret>")


@pytest.mark.parametrize(
    ("free_vend", "status", "billing"), [(False, "Invalid", "review"), (True, "Accepted", "unbilled")]
)
async def test_a_session_begun_with_a_pin_is_recorded_once_and_stopped_by_that_pin(csms, free_vend, status, billing):
    charger, pin = await csms.public_charger(V201, free_vend=free_vend), typed(new_pin(), "KeyCode")
    began = stamp(-1800)
    transaction = await charger.start(pin, at=began)
    transaction.numbers = iter(range(3))
    again = await charger.event(transaction, "Started", "Authorized", 1000, began, pin)
    assert transaction.status == again["idTokenInfo"]["status"] == status
    assert len(await csms.items(f"/decisions?station={charger.id}")) == 1
    assert (await charger.authorize(pin), await charger.authorize(typed("0000", "KeyCode"))) == ("Accepted", status)
    await charger.event(transaction, "Ended", "StopAuthorized", 6000, token=pin)
    session = await csms.session(charger)
    assert (session["energy_wh"], session["billing"], session["auth"]["token"]) == (5000, billing, None)
    assert await charger.authorize(pin) == status
    assert pin["idToken"] not in await all_about(csms, charger)


@pytest.mark.parametrize("version", [V16, V201, V21])
@pytest.mark.parametrize("evidence", EVIDENCE, ids=["certificate", "hash data"])
async def test_a_contract_certificate_is_refused_and_so_is_the_start_that_follows(csms, version, evidence):
    charger, emaid = await csms.charger(version), await own_token(csms, unique("NLCPOC"))
    assert await charger.authorize(emaid) == "Accepted"
    reply = await plug_and_charge(charger, {"idToken": typed(emaid, "eMAID")} | evidence)
    assert (reply["idTokenInfo"]["status"], reply["certificateStatus"]) == ("Invalid", "CertChainError")
    decision = await latest_decision(csms, charger)
    assert (decision["kind"], decision["token"], "contract certificate" in decision["reason"]) == ("emaid", emaid, True)
    await charger.connect()
    assert [(await charger.start(emaid, evse)).status for evse in (1, 2)] == ["Invalid", "Invalid"]
    assert (await (await csms.charger(version)).start(emaid)).status == "Accepted"


async def test_a_certificate_is_refused_under_a_cards_type_and_in_that_cards_session(csms):
    charger, card = await csms.charger(V201), await csms.card()
    await charger.start(card)
    reply = await charger.call("Authorize", charger.token(card) | EVIDENCE[0])
    assert (reply["idTokenInfo"]["status"], reply["certificateStatus"]) == ("Invalid", "CertChainError")


async def test_a_free_vend_station_takes_a_contract_but_vouches_for_no_certificate(csms):
    charger = await csms.public_charger(V201, free_vend=True)
    reply = await charger.call("Authorize", {"idToken": typed(unique("NLCPOC"), "eMAID")} | EVIDENCE[0])
    assert (reply["idTokenInfo"]["status"], "certificateStatus" in reply) == ("Accepted", False)


async def test_an_unreadable_plug_and_charge_request_is_rejected(csms):
    request = {"vendorId": "org.openchargealliance.iso15118pnc", "messageId": "Authorize", "data": "{"}
    assert await (await csms.charger()).call("DataTransfer", request) == {"status": "Rejected"}


async def test_an_emaid_alone_is_refused_and_its_energy_waits_for_review(csms):
    charger, emaid = await csms.public_charger(V201), await own_token(csms, unique("NLCPOC"), account="fleet")
    assert await charger.authorize(emaid) == "Accepted"
    transaction = await charger.start(typed(emaid, "EMAID"), at=stamp(-600))
    assert (transaction.status, await charger.authorize(typed(emaid, "eMAID"))) == ("Invalid", "Invalid")
    await charger.stop(transaction, 3000)
    session = await csms.session(charger)
    assert (session["billing"], session["likely_payer"]["account"]) == ("review", "fleet")


@pytest.mark.parametrize("type", ["eMAID", "DirectPayment"])
async def test_a_type_that_proves_nothing_works_only_in_a_start_that_we_asked_for(csms, type):
    charger, uid = await csms.charger(V21), await own_token(csms, unique("NLCPOC"))
    assert await charger.authorize(typed(uid, type)) == "Invalid"
    await csms.api("POST", f"/stations/{charger.id}/commands/start", {"token": uid, "evse": 1})
    assert await charger.authorize(typed(uid, type)) == "Accepted"
    assert (await charger.start(typed(uid, type))).status == "Accepted"
    assert (await csms.session(charger))["auth"]["method"] == "remote"


@pytest.mark.parametrize("type", ["ISO15693", "Central", "Local", "VIN", "Barcode"])
async def test_any_other_type_is_looked_up_as_a_card(csms, type):
    assert await (await csms.charger(V21)).authorize(typed(await csms.card(), type)) == "Accepted"


@pytest.mark.parametrize(("version", "pin_kind"), [("1.6", "card"), ("2.0.1", "pin")])
async def test_the_simulator_presents_a_pin_and_a_contract(csms, version, pin_kind):
    emaid = await own_token(csms, unique("NLCPOC"))
    async with Charger(csms.ws, unique("SIM"), version=version) as charger:
        assert [await charger.enter_pin("4711"), await charger.present_contract(emaid, "PEM")] == 2 * ["Invalid"]
        assert charger.violations == []
    decisions = await csms.items(f"/decisions?station={charger.id}")
    assert [each["kind"] for each in decisions] == ["emaid", pin_kind]
