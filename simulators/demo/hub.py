"""The five scenarios of roaming through a hub."""

import secrets
import time
from datetime import timedelta
from decimal import Decimal

from simulators.charger import Charger
from simulators.demo.narrator import Narrator, eventually
from simulators.demo.operator import Operator, Site
from simulators.demo.services import LOOPBACK, Json, Stage

_HOMES = {"whitelist": "NL-LST", "hub": "NL-HUB", "direct": "NL-DIR", "forward": "NL-FWD"}
_SITE = Site("SQUARE", "Market Square", "Utrecht", "52.090737", "5.121420")
_KWH = 20


def _card(operator: Operator) -> str:
    return f"CARD-{operator.name}"


async def _ask(charger: Charger, card: str) -> tuple[bool, str]:
    """Whether a card is accepted, and how long that took. Nothing is started."""
    began = time.perf_counter()
    if (verdict := await charger.tap(card, evse=2)) == "Accepted":
        await charger.stop(evse=2)
    return verdict == "Accepted", f"{card}: {verdict} in {(time.perf_counter() - began) * 1000:.0f} ms"


async def _until_accepted(charger: Charger, card: str) -> None:
    async def accepted() -> bool:
        return (await _ask(charger, card))[0]

    await eventually(f"{card} to be accepted at {charger.id}", accepted, every=0.5)


class HubStory:
    def __init__(self, stage: Stage, narrator: Narrator) -> None:
        self._stage, self._narrator = stage, narrator
        port = stage.port()
        self._hub = stage.add("csms-hub", "hub", port)
        self._homes = {mode: Operator(stage, party, party, "0.50") for mode, party in _HOMES.items()}
        self._outsider = Operator(stage, "NL-OUT", "NL-OUT", "0.50")
        members = []
        for mode, operator in (*self._homes.items(), ("forward", self._outsider)):
            password = secrets.token_urlsafe(24)
            operator.service.settings["hub"] = {"url": f"ws://{LOOPBACK}:{port}", "password": password, "mode": mode}
            if operator is not self._outsider:
                members.append({"id": operator.name, "password": password})
        self._hub.settings |= {"ocpp": {"listen": f"{LOOPBACK}:{port}"}, "member": members}

    async def tell(self) -> None:
        narrator, outsider = self._narrator, self._outsider
        listing, delegating, direct, forwarding = self._homes.values()
        narrator.say("Starting a hub, four member operators (one for each mode) and an outsider.")
        await self._stage.start()
        for operator in (*self._homes.values(), outsider):
            await operator.open(_SITE)
            await operator.api("PUT", f"/tokens/{_card(operator)}", {"account": "driver"})
        # Whole hours would look like the local time of an American charger.
        earlier = timedelta(hours=3, minutes=50)
        at_forwarding = await forwarding.install("FWD-1", _SITE, "1.6", backdate=earlier)
        at_listing = await listing.install("LST-1", _SITE, "2.0.1", backdate=earlier)
        at_outsider = await outsider.install("OUT-1", _SITE, "2.1")

        narrator.chapter("Whitelist: the hub hands the home operator's tokens to every member, who decides alone")
        await self._visit(listing, forwarding, at_forwarding)

        narrator.chapter("Hub: the hub keeps the tokens and decides")
        await self._visit(delegating, forwarding, at_forwarding)
        await _until_accepted(at_listing, _card(delegating))
        await delegating.service.stop()
        narrator.saw(delegating.name, "goes down")
        await self._expect(at_listing, delegating, True)

        narrator.chapter("Direct: the hub names the home operator, which is asked and billed without it")
        await self._visit(direct, forwarding, at_forwarding)

        narrator.chapter("Forward: the hub passes the question on and the answer back")
        await self._visit(forwarding, listing, at_listing)

        narrator.chapter("No roaming: an operator that is not a member, or whose link is down, refuses visitors")
        narrator.saw(outsider.name, "is not a member")
        await self._expect(at_outsider, listing, False)
        await self._expect(at_outsider, outsider, True, ", its own driver")
        await self._hub.stop()
        narrator.saw("hub", "goes down")
        await self._expect(at_listing, forwarding, False)
        await self._expect(at_listing, listing, True, ", its own driver")
        await self._expect(at_forwarding, listing, True, ", by the whitelist")
        narrator.say("\nEvery step held.")

    async def _expect(self, charger: Charger, home: Operator, wanted: bool, remark: str = "") -> None:
        accepted, told = await _ask(charger, _card(home))
        self._narrator.check(charger.id, told + remark, accepted, wanted)

    async def _visit(self, home: Operator, visited: Operator, charger: Charger) -> None:
        narrator, card = self._narrator, _card(home)

        async def billed() -> list[Json]:
            return [cdr for cdr in await home.items("/hub/cdrs") if cdr["token"] == card]

        await _until_accepted(charger, card)
        await self._expect(charger, home, True)
        await charger.plug_in()
        await charger.tap(card)
        await charger.charge(kwh=_KWH)
        await charger.unplug()
        session = await visited.session(charger, priced=True)
        told = f"delivered {_KWH} kWh, and is owed {visited.cost(_KWH):.2f} EUR by {home.name}"
        found = session["auth"]["partner"], Decimal(session["cost"]["incl_vat"])
        narrator.check(visited.name, told, found, (home.name, visited.cost(_KWH)))
        cdrs = [(cdr["operator"], cdr["energy_wh"]) for cdr in await eventually(f"{home.name} to get the CDR", billed)]
        narrator.check(home.name, f"holds one CDR from {visited.name}", cdrs, [(visited.name, _KWH * 1000)])
