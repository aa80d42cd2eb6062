import json

import httpx
import pytest
from pydantic import ValidationError
from websockets.exceptions import InvalidStatus

from chassis.cli import run_cli
from chassis.errors import UserError
from roaming.hub import cli
from roaming.hub.settings import Settings
from tests.support.charger import CallFailedError
from tests.support.hub import Hub, Member, Refused, entry, paper_cdr, password_of


async def status_of(member, password):
    with pytest.raises(InvalidStatus) as refusal:
        await member.connect(password)
    return refusal.value.response.status_code


async def test_only_a_member_with_its_own_password_gets_in_and_guessing_is_limited(hub):
    async with httpx.AsyncClient(trust_env=False, verify=False) as client:
        assert (await client.get(f"http{hub.url[2:]}/healthz")).status_code == 200
    posing = Member(hub.url, "NL-TWO")
    posing.id = "NL-ONE"
    assert await status_of(posing, password_of("NL-ONE")) == 401
    assert await status_of(Member(hub.url, "NL-OUT"), password_of("NL-OUT")) == 401
    assert await status_of(Member(hub.url, "NL-TRE"), None) == 401
    assert [await status_of(Member(hub.url, "NL-ONE"), "wrong") for _ in range(31)] == [401] * 30 + [429]
    assert await (await hub.member("NL-TWO")).boot() == "Accepted"


async def test_a_bad_message_is_refused_with_its_cause_and_the_connection_lives(hub):
    member = await hub.member("NL-ONE")
    for message_id, data, cause in [
        ("publish", {"entries": []}, "say hello first"),
        ("hello", {"mode": "direct"}, "needs an endpoint"),
        ("hello", {"mode": "direct", "endpoint": "file:///x"}, "endpoint: expected a URL"),
        ("hello", "{", "Invalid JSON"),
        ("publish", {"entries": [entry("A")] * 501}, "entries: .* at most 500"),
        ("authorize", {"idTag": "VID:D4:E1:00:11:22:33"}, "never by its MAC"),
        ("authorize", {"idTag": "D4E100112233", "kind": "vehicle"}, "never by its MAC"),
        ("evaluate", {"element": "02", "homeOperatorId": "NL-TWO"}, "element"),
        ("locate", {"homeOperatorId": "NL-ONE"}, "no other member"),
        ("cdr", paper_cdr("NL-ONE", "A", meterStop=1), "meterStop is below"),
        ("cdr", paper_cdr("NL-ONE", "A", meterStop=10**13), "meterStop is below"),
        ("cdr", paper_cdr("NL-ONE", "A", energyWh="7001"), "energyWh"),
        ("cdr", paper_cdr("NL-ONE", "A", sessionStart="0001-01-01T00:00:00+01:00"), "sessionStart"),
        ("cdr", paper_cdr("NL-ONE", "A", cost={"exclVat": -1, "inclVat": 1, "currency": "EUR"}), "cost.exclVat"),
        ("chat", {}, "UnknownMessageId"),
    ]:
        with pytest.raises(Refused, match=cause) as refusal:
            await member.say(message_id, data)
        assert "D4" not in str(refusal.value)
    assert await member.call("DataTransfer", {"vendorId": "other"}) == {"status": "UnknownVendorId"}
    with pytest.raises(CallFailedError, match="NotSupported"):
        await member.start("A")
    assert await member.authorize("VID:D4E100112233") == "Invalid"


async def test_wrong_settings_are_named(tmp_path):
    for members, cause in [
        ([("A", "short")], "at least 16"),
        ([("a", "x" * 16), ("A", "y" * 16)], "A is listed twice"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            Settings.model_validate({"member": [{"id": id, "password": password} for id, password in members]})
    (tmp_path / "hub.crt").write_text("no certificate")
    with pytest.raises(UserError, match="not a PEM certificate"):
        await Hub(tmp_path, ocpp={"tls_cert": str(tmp_path / "hub.crt")}).start()


def test_the_example_settings_load_and_the_command_lists_the_members(tmp_path, monkeypatch, capsys, pytestconfig):
    monkeypatch.setenv("CSMS_HUB_STORAGE__DATA_DIR", str(tmp_path))
    for index in (0, 1):
        monkeypatch.setenv(f"CSMS_HUB_MEMBER__{index}__PASSWORD", "x" * 16)
    with pytest.raises(SystemExit) as ending:
        run_cli(cli.app, ["members", "--json", "--config", str(pytestconfig.rootpath / "config/hub.toml")])
    assert not ending.value.code
    assert [(row["id"], row["tokens"]) for row in json.loads(capsys.readouterr().out)] == [("NL-ONE", 0), ("NL-TWO", 0)]
