"""Against `ocpp-rpc` from npm, which shares no code and no schema files with us."""

import asyncio
import json
from pathlib import Path

import pytest

from benchmarks import node
from chassis.ocppj import Version, schemas
from csms.commands.models import COMMANDS
from tests.support.charger import Charger, Vehicle, smallest, stamp
from tests.support.commands import command
from tests.support.servers import missing

pytestmark = pytest.mark.asyncio(loop_scope="module")
ONLY_2X = {"get-profiles", "set-message", "clear-message", "get-messages"}


@pytest.fixture(scope="module")
def program():
    try:
        with node.project(Path(__file__).with_name("strict_client.mjs").read_text(), "ocpp-rpc@2.2.1") as program:
            yield program
    except node.NodeUnavailableError as error:
        missing(str(error))


class StrictCharger(Charger):
    async def call(self, action, payload):
        self.process.stdin.write(json.dumps([action, payload]).encode() + b"\n")
        result = json.loads(await self.process.stdout.readline())
        assert result["faults"] == [], action
        return result["answer"]


def bodies(card, session):
    profile = {"id": 1, "steps": [{"limit": 6.1, "phases": 3}, {"start": 60, "limit": 21.4}], "min_rate": 0.3}
    weekly = profile | {"purpose": "default", "repeats": "weekly", "starts_at": stamp(), "valid_to": stamp(9999)}
    hashes = {"issuer_name_hash": "a", "issuer_key_hash": "b", "serial_number": "c"}
    firmware = {"url": "https://example.org/image.bin", "retries": 2}
    return {
        "start": [{"token": card, "evse": 2, "profile": profile}],
        "stop": [{"session": session}],
        "unlock": [{"evse": 1}],
        "availability": [{"operative": True}, {"operative": False, "evse": 1, "connector": 1}],
        "trigger": [{"message": "status", "evse": 1}, {"message": "certificate"}],
        "get-settings": [{}, {"keys": ["HeartbeatInterval"]}],
        "set-settings": [{"values": {"HeartbeatInterval": 60}}],
        "reserve": [{"token": card, "expires_at": stamp(600), "group": "depot"}],
        "cancel-reservation": [{"reservation": 1}],
        "send-local-list": [{"tokens": [card]}, {"tokens": []}],
        "set-profile": [{"profile": profile, "session": session}, {"profile": weekly, "evse": 1}],
        "update-firmware": [
            firmware,
            firmware | {"signature": "c2ln", "signing_certificate": "pem", "install_at": stamp()},
        ],
        "get-log": [{"since": stamp(-60)}, {"kind": "security"}],
        "install-certificate": [{"certificate": "pem"}],
        "delete-certificate": [{"certificate": hashes}],
        "set-message": [{"text": "Hello", "session": session, "state": "charging", "language": "en"}],
        "data-transfer": [{"vendor": "org.example", "data": {"level": 0.5}}],
    }


@pytest.mark.parametrize("version", Version)
async def test_a_strict_client_finds_no_fault_in_any_answer_or_command(shared_csms, program, version, tmp_path):
    csms, mac = shared_csms, Vehicle()
    answers = {action: smallest(schemas.response(version, action).document) for action in schemas.to_station(version)}
    (tmp_path / "answers.json").write_text(json.dumps(answers))
    charger = StrictCharger(csms.ws, await csms.station(), version)
    arguments = csms.ws, charger.id, version, tmp_path / "answers.json"
    charger.process = await asyncio.create_subprocess_exec(*program, *arguments, stdin=-1, stdout=-1)
    try:
        card = await csms.card(group="depot", expires_at=stamp(9999), limits={"energy_wh": 50_000})
        await csms.api("POST", "/vehicles", {"mac": mac, "account": "fleet"})
        assert await charger.boot() == await charger.authorize(mac) == await charger.authorize(card) == "Accepted"
        transaction = await charger.start(card)
        await charger.meter(transaction, 2000)
        given = bodies(card, (await csms.session(charger))["id"])
        for name in COMMANDS.keys() - (ONLY_2X if version is Version.V16 else set()):
            for body in given.get(name, [{}]):
                await command(csms, charger, name, **body)
        await charger.stop(transaction, 3000)
        for action in sorted(schemas.from_station(version) - {"NotifyPeriodicEventStream"}):
            await charger.call(action, smallest(schemas.request(version, action).document))
    finally:
        charger.process.kill()
        await charger.process.wait()
