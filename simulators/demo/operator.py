"""An operator in a story: its Central System, its sites and its chargers."""

import secrets
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from simulators.charger import Charger
from simulators.demo.narrator import eventually
from simulators.demo.services import LOOPBACK, Json, Stage

VAT_PERCENT = 21


@dataclass(frozen=True)
class Site:
    id: str
    name: str
    city: str
    latitude: str
    longitude: str
    country: str = "NLD"
    time_zone: str = "Europe/Amsterdam"
    max_amps: int | None = None


class Operator:
    """`price` is for a kWh, before VAT."""

    def __init__(
        self, stage: Stage, party: str, title: str, price: str, *, host: str = LOOPBACK, ports: tuple[int, int] = (0, 0)
    ) -> None:
        self.name = party
        self.price = Decimal(price)
        self.service = stage.add_party("csms", party, title, ports[1])
        self.api, self.items = self.service.api, self.service.items
        self.ocpp_port = stage.port(ports[0], host)
        self.service.settings["ocpp"] = {"listen": f"{host}:{self.ocpp_port}"}
        self.url = f"ws://{LOOPBACK if host == '0.0.0.0' else host}:{self.ocpp_port}"
        self._stage = stage

    def cost(self, kwh: int) -> Decimal:
        """What this much should cost, with VAT."""
        return self.price * kwh * (100 + VAT_PERCENT) / 100

    async def open(self, *sites: Site) -> None:
        energy = {"type": "ENERGY", "price": float(self.price), "vat": VAT_PERCENT, "step_size": 1}
        await self.api("PUT", "/tariffs/STANDARD", {"currency": "EUR", "elements": [{"price_components": [energy]}]})
        for site in sites:
            location = {
                "name": site.name,
                "address": f"{site.name} 1",
                "city": site.city,
                "country": site.country,
                "coordinates": {"latitude": site.latitude, "longitude": site.longitude},
                "time_zone": site.time_zone,
                "max_amps": site.max_amps,
            }
            await self.api("PUT", f"/locations/{site.id}", location)

    async def install(
        self, id: str, site: Site, version: str, *, fast: bool = False, web_payment: bool = False, **options: Any
    ) -> Charger:
        """Register a station with two EVSEs, and connect it."""
        connector = {"standard": "IEC_62196_T2", "format": "SOCKET", "power_type": "AC_3_PHASE"}
        connector_limits = {"max_voltage": 230, "max_amperage": 32}
        if fast:
            connector = {"standard": "IEC_62196_T2_COMBO", "format": "CABLE", "power_type": "DC"}
            connector_limits = {"max_voltage": 920, "max_amperage": 200}
        prefix = f"{self.name.replace('-', '*')}*E{id.replace('-', '')}"
        password = secrets.token_urlsafe(24)
        station = {
            "password": password,
            "location_id": site.id,
            "tariff_id": "STANDARD",
            "web_payment": web_payment,
            "evses": [
                {"id": n, "evse_id": f"{prefix}*{n}", "connectors": [{"id": 1, **connector, **connector_limits}]}
                for n in (1, 2)
            ],
        }
        await self.api("PUT", f"/stations/{id}", station)
        charger = Charger(self.url, id, version=version, password=password, max_amps=200 if fast else 32, **options)
        return await self._stage.stack.enter_async_context(charger)

    async def session(self, charger: Charger, *, priced: bool = False) -> Json:
        """The latest session at a charger."""

        async def look() -> Json | None:
            sessions = await self.items(f"/sessions?station={charger.id}")
            latest = max(sessions, key=lambda session: session["started_at"], default=None)
            return latest if latest and (not priced or (latest["status"] == "completed" and latest["cost"])) else None

        return await eventually(f"the session at {charger.id}{' to be priced' if priced else ''}", look)
