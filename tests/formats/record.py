"""Has the servers of a release write the data that `test_upgrade.py` opens. See `README.md` for how to run it."""

import asyncio
import contextlib
import json
import sys
import tempfile
from pathlib import Path

from websockets.exceptions import InvalidStatus

from tests.formats.installation import RELEASES, Station, installation, qr_url, show
from tests.support import console
from tests.support.certificates import Identity
from tests.support.charger import V16, V201, CallFailedError, Vehicle, stamp
from tests.support.commands import command
from tests.support.csms import PER_KWH, SOCKET, UTRECHT
from tests.support.hub import entry, paper_cdr, settled
from tests.support.servers import until
from tests.support.visitor import Visitor, display_status

PASSWORD = "the-password-of-old"
BY_TIME = {"price_components": [{"type": kind, "price": "6", "step_size": 1} for kind in ("TIME", "PARKING_TIME")]}
RESERVING = {
    "price_components": [{"type": "FLAT", "price": "2", "vat": 25, "step_size": 1}],
    "restrictions": {"reservation": "RESERVATION_EXPIRES"},
}

# What is asked of each API: paths, and for each item of a list, paths under it.
CSMS_PATHS = (
    "/accounts /tokens /vehicles /locations /tariffs /cdrs /decisions /reservations /templates /drift /firmware "
    "/logs /reports /refusals /certificate-authority /locations/DEPOT/overrides /locations/DEPOT/load /partners "
    "/partners/DE-EMS/outbox /hub/messages /hub/cdrs /hub/visits /hub/balances /audit /keys /users /webhooks /totals "
    "/stations/CP16/local-list /stations/CP201/local-list /stations/CP16/settings /stations/CP16/profiles "
    "/stations/CP16/commands /stations/CP16/readings /stations/CP16/statuses /stations/CP16/connections "
    "/stations/SECURE/messages /stations/SECURE/security /stations/PAY/web-payment /stations/QR/web-payment"
)
CSMS_DETAILS = {
    "/stations": [""],
    "/sessions": ["", "/samples"],
    "/payments": [""],
    "/logs": ["/content"],
    "/webhooks": ["/messages"],
}
EMSP_PATHS = (
    "/tokens /contracts /vehicles /car-models/Homemade /sessions /cdrs /locations /tariffs /authorizations /notices "
    "/commands /oprf /partners /partners/NL-ONE/outbox"
)
BACKUP_PATHS = {"csms": "/accounts /tokens /vehicles /sessions /cdrs", "emsp": "/tokens /oprf"}


class Story:
    """`notes` has what the tests cannot learn from the API."""

    def __init__(self, site, folder):
        self.site, self.folder, self.csms, self.emsp = site, folder, site.csms, site.emsp
        self.stations, self.running, self.notes = {}, {}, {}

    async def play(self):
        self.site.receiver.status = 200
        async with self.csms:
            async with self.site.hub, self.emsp:
                await self.set_up()
                for id, version, card in (("CP16", V16, "CARD16"), ("CP201", V201, "CARD201")):
                    await self.charge(await self.station(id, version), card)
                await self.back_up()
                await self.hand_over_cards()
                await self.control()
                await self.secure()
                await self.take_payments()
                await self.roam_by_ocpi()
                await self.roam_by_hub()
            self.site.receiver.status = 503
            await self.queue_for_partners()
            await self.queue_for_stations()
        async with self.emsp:
            await self.emsp.card("DEEMSC00000003", uid="EMSP-LATE")
        for station in self.stations.values():
            await station.close()
        self.notes["messages"] = {id: each.sent for id, each in self.stations.items() if each.sent}
        self.notes["ended_at"] = stamp()

    async def put(self, path, **body):
        return await self.csms.api("PUT", path, body)

    async def station(self, id, version, location="YARD", tariff="DAY", password=None, **fields):
        evses = [{"id": n, "evse_id": f"NL*ONE*E{id}*{n}", "connectors": [SOCKET]} for n in (1, 2, 3, 4)]
        await self.put(
            f"/stations/{id}", location_id=location, tariff_id=tariff, evses=evses, password=password, **fields
        )
        station = self.stations[id] = await Station(self.csms, id, version).connect(password)
        await station.boot()
        return station

    async def start(self, station, token, evse=1):
        await station.plug(evse)
        transaction = await station.start(token, evse, at=stamp(-20))
        assert transaction.status == "Accepted", (station.id, token)
        await station.meter(transaction, 1100, stamp(-10), {"Power.Active.Import": 11000, "SoC": 40})
        return transaction

    async def latest(self, station):
        return (await self.csms.sessions(station))[0]["id"]

    async def set_up(self):
        place = {"address": "Singel 2", "city": "Utrecht", "country": "NLD", "coordinates": UTRECHT}
        place |= {"time_zone": "Europe/Amsterdam", "postal_code": "3511 AA", "parking_type": "PARKING_LOT"}
        await self.put("/locations/YARD", name="Yard", **place)
        await self.put("/locations/DEPOT", name="Depot", max_amps=40, fallback_amps=6, **place)
        await self.put("/locations/DEPOT/overrides/works", max_amps=20, ends_at=stamp(3 * 3600), repeat="daily")
        await self.put("/tariffs/DAY", currency="EUR", elements=[RESERVING, *PER_KWH["elements"]])
        await self.put("/tariffs/TIME", currency="EUR", elements=[BY_TIME])
        await self.put("/accounts/north", name="North depot", email="north@example.org", note="Pays monthly")
        await self.put("/accounts/south", name="South depot")
        for uid in ("CARD16", "CARD201", "MOVED", "REMOVED", "REVOKED", "REMOTE", "RESERVER"):
            await self.put(f"/tokens/{uid}", account="north", label=uid.title(), group="vans", priority=2)
        await self.put("/tokens/ONE-HOUR", account="south", limits={"seconds": 3600, "energy_wh": 50000})
        await self.put("/tokens/FIVE-EURO", account="south", limits={"cost": "5"}, locations=["YARD"], max_sessions=1)
        self.notes["mac"] = Vehicle("D4E1A0B1C2D3")
        await self.csms.api("POST", "/vehicles", {"mac": self.notes["mac"], "account": "north", "label": "Van 1"})
        self.notes["api_key"] = (await self.csms.api("POST", "/keys", {"name": "reports", "role": "read_only"}))["key"]
        await self.csms.api("POST", "/users", {"name": "desk", "role": "support", "password": console.PASSWORD})
        async with console.stranger(self.csms, "desk") as user:
            await user.sign_in()
            self.notes["sign_in"] = {"password": console.PASSWORD, "cookies": dict(user.client.cookies)}
        async with console.stranger(self.csms, "nobody") as user:
            await user.sign_in()
        await self.emsp.card(uid="EMSP-CARD")
        await self.emsp.api("PUT", "/car-models/Homemade", {"capable": False})

    async def charge(self, station, card):
        """Leave a finished session, one by a vehicle, a corrected one, one in review and one that runs."""
        await station.charge(card)
        await station.stop(await self.start(station, self.notes["mac"], 4), 1200)
        await station.unplug(4)
        await station.charge(card, 9000, evse=2)
        correction = {"energy_wh": 7000, "note": "The meter was replaced."}
        await self.csms.api("POST", f"/sessions/{await self.latest(station)}/correct", correction)
        await station.stop(await self.start(station, card, 3), 0)
        await station.unplug(3)
        transaction = await self.start(station, card)
        running = {"transaction": transaction.id, "session": await self.latest(station)}
        self.notes.setdefault("running", {})[station.id] = running
        assert await station.authorize("STRANGER") != "Accepted"

    async def back_up(self):
        """Before any partner is known, so that a restored server has no address to call."""
        for service, server in (("csms", self.csms), ("emsp", self.emsp)):
            await self.site.run(service, "backup", str(self.folder / f"{service}.backup"))
            shown = {path: await show(server, path) for path in BACKUP_PATHS[service].split()}
            self.site.write(self.folder / f"{service}-backup.json", as_lines(shown))

    async def hand_over_cards(self):
        station = self.stations["CP16"]
        for uid in ("MOVED", "REMOVED", "REVOKED"):
            await station.charge(uid, evse=4)
        made = await command(self.csms, station, "reserve", token="MOVED", evse=4, expires_at=stamp(600))
        await command(self.csms, station, "cancel-reservation", reservation=made["reservation"])
        await self.csms.api("PATCH", "/tokens/MOVED", {"account": "south"})
        await self.csms.api("DELETE", "/tokens/REMOVED")
        await self.stations["CP201"].charge("MOVED", evse=4)

    async def control(self):
        csms, station = self.csms, self.stations["CP16"]
        for each in (station, self.stations["CP201"]):
            await command(csms, each, "send-local-list")
            await command(csms, each, "reserve", token="RESERVER", evse=3, expires_at=stamp(5400))
            await command(csms, each, "start", token="REMOTE", evse=2, limits={"energy_wh": 2000})
        await command(csms, station, "set-settings", values={"HeartbeatInterval": "120"})
        profile = {"id": 7, "purpose": "default", "unit": "A", "steps": [{"start": 0, "limit": 16}]}
        await command(csms, station, "set-profile", profile=profile)
        firmware = await csms.api("POST", "/firmware?name=v2.bin", content=b"the firmware")
        await command(csms, station, "update-firmware", file=firmware["id"])
        self.notes["firmware_url"] = station.got("UpdateFirmware")[0]["location"]
        await station.call("FirmwareStatusNotification", {"status": "Downloading"})
        station.answers["GetDiagnostics"] = {"fileName": "station.log"}
        await command(csms, station, "get-log")
        (await csms.client.put(station.got("GetDiagnostics")[0]["location"], content=b"all is well")).raise_for_status()
        main_meter = [{"timestamp": stamp(), "sampledValue": [{"value": "123456"}]}]
        await station.call("MeterValues", {"connectorId": 0, "meterValue": main_meter})
        await station.call("StatusNotification", {"connectorId": "0", "status": "Available", "errorCode": "NoError"})
        limited = await self.station("LIMITS", V16, tariff="TIME")
        self.notes["limited"] = [
            (await self.start(limited, uid, evse)).id for evse, uid in enumerate(("ONE-HOUR", "FIVE-EURO"), 1)
        ]
        await (await self.station("UNPRICED", V16, tariff=None)).charge("MOVED")

    async def secure(self):
        """Leave a password that the station has yet to use, and a certificate that it has yet to take."""
        station = await self.station("SECURE", V201, password=PASSWORD)
        await self.csms.api("POST", "/stations/SECURE/security/password")
        [setting] = station.got("SetVariables")[-1]["setVariableData"]
        self.notes["passwords"] = {"old": PASSWORD, "new": setting["attributeValue"]}

        def fail(_):
            raise CallFailedError("InternalError")

        station.answers["CertificateSigned"] = fail
        await station.call("SignCertificate", {"csr": Identity("SECURE").csr})
        [offered] = await until(lambda: station.got("CertificateSigned"), "the certificate")
        self.notes["certificate"] = offered["certificateChain"]
        with contextlib.suppress(InvalidStatus):
            await Station(self.csms, "SECURE", V201).connect("not-the-right-password")

    async def take_payments(self):
        for id in ("PAY", "QR"):
            await self.station(id, V201, web_payment=True)
            await display_status(self.csms, id, "active")
        station = self.stations["PAY"]
        paid = await self.visit(1)
        await station.stop(await self.paid_start(paid, 1), 9000)
        await station.unplug(1)
        await paid.reaches("paid")
        await self.csms.api("POST", f"/payments/{paid.id}/refunds", {"amount": "1", "note": "A courtesy", "key": "k1"})
        self.visitors = {"paid": paid} | {step: await self.visit(n) for n, step in enumerate(("stop", "check"), 1)}
        self.notes["paying_transaction"] = (await self.paid_start(self.visitors["stop"], 1)).id
        await self.pay(self.visitors["check"])
        self.visitors["start"] = await self.visit(3)
        self.notes["payments"] = {step: {"id": each.id, "link": each.link} for step, each in self.visitors.items()}

    async def visit(self, evse):
        station, visitor = self.stations["PAY"], Visitor(self.csms)
        await station.plug(evse)
        await visitor.scan(qr_url(self.csms, "PAY", evse, station.secrets()[-1]))
        await visitor.agree()
        return visitor

    async def pay(self, visitor):
        starts = len(self.stations["PAY"].got("RequestStartTransaction"))
        await visitor.request("POST", f"{visitor.link}/demo")
        return (await until(lambda: self.stations["PAY"].got("RequestStartTransaction")[starts:], "the start"))[0]

    async def paid_start(self, visitor, evse):
        request = await self.pay(visitor)
        transaction = await self.stations["PAY"].start(request["idToken"], evse, at=stamp(-1800))
        await visitor.reaches("charging")
        return transaction

    async def roam_by_ocpi(self):
        csms, emsp = self.csms, self.emsp
        station, mac = await self.station("ROAMING", V201, "DEPOT"), Vehicle("D4E1F0F1F2F3")
        for evse in (1, 2, 3, 4):
            await station.unplug(evse)
        invitation = await emsp.api("POST", "/partners/invitations", {})
        await csms.api("POST", "/partners", {name: invitation[name] for name in ("versions_url", "token")})
        await emsp.connected()
        await emsp.card(uid="EMSP-MOVED")
        await emsp.card("DEEMSC00000002", uid="EMSP-MOVED")
        await self.delivered()
        await station.plug()
        await station.authorize(mac)
        transaction = await station.start("EMSP-CARD")
        [vehicle] = await until(lambda: emsp.items("/vehicles"), "the binding")
        await station.stop(transaction, 1100)
        await station.unplug()
        await emsp.decide(vehicle["vehicle_id"])
        await self.delivered()
        self.notes["emsp_mac"] = mac
        await emsp.api("PATCH", f"/contracts/{vehicle['contract_id']}", {"confirm_charges": True})
        assert await station.authorize(mac) != "Accepted"
        await emsp.api("PATCH", f"/contracts/{vehicle['contract_id']}", {"confirm_charges": False})
        for side in (csms, emsp):
            await side.api("POST", "/partners/invitations", {})
        self.running["ocpi"] = await self.start(station, "EMSP-MOVED")
        self.notes["ocpi_session"] = await self.latest(station)
        await self.start(station, "EMSP-MOVED", 2)
        await self.delivered()
        periods = [{"start_period": 0, "limit": 8}]
        capped = {"cpo": "NL-ONE", "session_id": str(await self.latest(station))}
        capped["charging_profile"] = {"charging_rate_unit": "A", "charging_profile_period": periods}
        assert (await emsp.api("POST", "/commands/set-profile", capped, wait=20))["status"] == "ACCEPTED"
        for evse in (await emsp.api("GET", "/locations/NL-ONE/DEPOT"))["evses"][2:]:
            reserve = {"cpo": "NL-ONE", "token": "EMSP-CARD", "location_id": "DEPOT", "evse_uid": evse["uid"]}
            made = await emsp.api("POST", "/commands/reserve", reserve | {"expires_at": stamp(5400)}, wait=20)
            assert made["status"] == "ACCEPTED"
        await self.delivered()

    async def delivered(self):
        async def nothing_waits():
            sides = [await side.items("/partners") for side in (self.csms, self.emsp)]
            return not any(partner["backlog"]["waiting"] for [partner] in sides)

        await until(nothing_waits, "the pushes")

    async def roam_by_hub(self):
        """Leave a CDR at the hub for NL-TWO, which is away."""
        station = await self.station("VISITED", V16)
        home = await self.site.hub.member("NL-TWO", "whitelist")
        await home.publish(entry("VISITOR", status="Accepted"), entry("CONTESTED", status="Accepted"))
        await self.put("/tokens/CONTESTED")
        await settled(self.csms)
        await home.say("cdr", paper_cdr("NL-TWO", "CARD16", sessionStart=stamp(-3600)))
        await until(lambda: self.csms.items("/hub/cdrs"), "the CDR of our driver")
        await home.close()

        async def accepted():
            return await station.authorize("VISITOR") == "Accepted"

        await until(accepted, "the hub's list")
        await station.charge("VISITOR", 3000)

        async def taken():
            return not await self.csms.items("/hub/messages")

        await until(taken, "the hub to take the CDR")
        self.running["hub"] = await self.start(station, "VISITOR")

    async def queue_for_partners(self):
        """The eMSP, the hub and the webhook are down."""
        station = self.stations["ROAMING"]
        await station.stop(self.running["ocpi"], 1200)
        await station.unplug()
        await self.stations["VISITED"].stop(self.running["hub"], 1200)
        reservation = (await self.csms.items("/reservations?station=ROAMING"))[0]
        await command(self.csms, station, "cancel-reservation", reservation=reservation["id"])
        await self.put("/tariffs/NIGHT", **PER_KWH)
        await self.csms.api("PATCH", "/stations/ROAMING", {"tariff_id": "NIGHT"})

    async def queue_for_stations(self):
        """Every station goes offline but QR, which is sent a new secret and does not answer."""
        qr = self.stations["QR"]
        for station in self.stations.values():
            if station is not qr:
                await station.close()

        async def offline():
            return len(await self.csms.items("/stations?online=true")) == 1

        await until(offline, "the stations to be offline")
        await self.csms.api("PATCH", "/tokens/REVOKED", {"status": "blocked"})
        await self.put("/tokens/LATE", account="south")
        await self.put("/templates/station/CP16", values={"MeterValueSampleInterval": "45"})
        for step in ("stop", "check"):
            await self.visitors[step].stop()
        await self.visitors["start"].request("POST", f"{self.visitors['start'].link}/demo")
        await self.visitors["start"].reaches("starting")

        accept = qr.answers["SetVariables"]
        qr.answers["SetVariables"] = lambda request: asyncio.Future() if qr.secrets()[1:] else accept(request)
        await self.csms.api("POST", "/stations/QR/web-payment/rotate")
        await until(lambda: qr.secrets()[1:], "the new secret")
        self.notes["qr_secrets"] = dict(zip(("old", "new"), qr.secrets(), strict=True))


async def everything_shown(server, paths, details):
    shown = {path: await show(server, path) for path in paths.split()}
    for path, parts in details.items():
        for item in await server.items(path):
            for under in (f"{path}/{item['id']}{part}" for part in parts):
                shown[under] = await show(server, under)
    return shown


def as_lines(document):
    """JSON with a line for each key."""
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()) + "\n}\n"


async def record(folder, kind):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        async with installation(Path(scratch, "played"), kind) as site:
            await (story := Story(site, folder)).play()
            site.save(folder)
            site.write(folder / "notes.json", as_lines(story.notes))
        # The release opens its own data just as the tests will, each service alone.
        async with installation(Path(scratch, "opened"), kind) as site:
            await site.load(folder)
            async with site.csms as csms:
                site.write(folder / "csms.json", as_lines(await everything_shown(csms, CSMS_PATHS, CSMS_DETAILS)))
            async with site.emsp as emsp:
                site.write(folder / "emsp.json", as_lines(await everything_shown(emsp, EMSP_PATHS, {})))
            async with site.hub as hub:
                listed = await (await hub.member("NL-TRE", "whitelist")).listed()
                site.write(folder / "hub.json", as_lines(listed))


if __name__ == "__main__":
    [name] = sys.argv[1:]
    for kind in ("sqlite", "postgresql"):
        asyncio.run(record(RELEASES / name / kind, kind))
