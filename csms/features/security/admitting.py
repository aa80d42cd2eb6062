"""Admits a pending station. One that came with nothing to prove who it is gets a password or a trusted network."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace
from ipaddress import ip_address, ip_network

from chassis.database import Database, Tx
from chassis.ocppj import Version
from csms.commands.models import Command, Reset, SetSettings
from csms.commands.outcome import CommandError, NoAnswerError, OfflineError
from csms.commands.sender import Sender
from csms.core.errors import ConflictError, NotFoundError
from csms.core.stations import Claim, Station
from csms.features.security.passwords import new_password
from csms.gateway.admission import Admission
from csms.store.station_networks import Network
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations

RETURN_SECONDS = 20
"""How long a station that reconnects with its new password is waited for."""
_POLL_SECONDS = 0.2


class Admitting:
    """`seen` is the address that the operator looked at, if they named one. `by` is who they are."""

    def __init__(
        self, db: Database, stations: Stations, admission: Admission, passwords: StationPasswords, sender: Sender
    ) -> None:
        self._db, self._stations, self._passwords, self._sender = db, stations, passwords, sender
        self._networks, self._credentials = admission.networks, admission.credentials

    async def with_password(self, id: str, password: str) -> Station:
        """Only who knows the password can connect from now on, so it does not matter who is waiting."""

        async def admit(tx: Tx) -> Station:
            hashed = self._passwords.rehash((await self._locked(tx, id)).setup.password_hash, password)
            return await self._stations.set_up(tx, id, lambda setup: replace(setup, password_hash=hashed))

        return await self._db.write(admit)

    async def with_trust(self, id: str, seen: str | None, network: Network | None, by: str) -> Station:
        """Trust the station from a network or, with none, from the address at which it waits."""

        async def admit(tx: Tx) -> Station:
            station = await self._locked(tx, id)
            if claim := station.waiting:
                _check_seen(claim, seen)
                _check_trustable(claim, network)
                await self._networks.add(tx, id, [network or ip_network(claim.address)], by)
            elif network and not station.setup.needs_sign_in:
                await self._networks.add(tx, id, [network], by)
            return await self._admit(tx, station)

        return await self._db.write(admit)

    async def by_default(self, id: str, seen: str | None, by: str) -> Station:
        """Send the station a password, unless it needs none."""

        async def admit_if_proven(tx: Tx) -> Station:
            station = await self._locked(tx, id)
            if claim := station.waiting:
                _check_seen(claim, seen)
                networks = [ip_network(each.network) for each in await self._networks.read(tx, id)]
                if claim.hidden or not any(ip_address(claim.address) in each for each in networks):
                    return station
            return await self._admit(tx, station)

        async def admit_if_it_took_it(tx: Tx) -> Station:
            station = await self._locked(tx, id)
            # A later connection has not been sent the password, and may be somebody else's.
            if station.waiting and station.waiting.id != claim.id:
                raise _undecided(claim, "It took a password, and came back without it.")
            return await self._admit(tx, station)

        station = await self._db.write(admit_if_proven)
        if station.waiting is None:
            return station
        claim = station.waiting
        await self._send_password(station, claim, by)
        return await self._db.write(admit_if_it_took_it)

    async def _send_password(self, station: Station, claim: Claim, by: str) -> None:
        id, v16 = station.id, station.protocol == Version.V16
        sent = (await self._credentials.read(self._db, id)).sent_passwords
        # One that is slow to reconnect may have missed the second step the last time.
        if v16 and any(each.accepted for each in sent) and await self._switch_on(id, claim, by):
            await self._wait_for(id, lambda latest: not latest.waiting)
            if not (await self._stations.get(id) or station).waiting:
                return
        try:
            outcome = await self._sender.send(id, new_password(station), by=by, admitting=True)
        except CommandError as error:
            raise _undecided(claim, f"It could not be given a password. {error.explanation}") from None
        if not outcome.accepted:
            raise _undecided(claim, "It refused a password.")
        if v16:
            await self._switch_on(id, claim, by)
        if outcome.status == "RebootRequired":
            await self._try(id, Reset(), by)
        await self._wait_for(id, lambda latest: not latest.waiting or latest.waiting.id == claim.id)

    async def _switch_on(self, id: str, claim: Claim, by: str) -> bool:
        """With 1.6's security extension, a station uses its key only from profile 1 on. Others lack the setting."""
        profile = SetSettings(values={"SecurityProfile": "2" if claim.tls else "1"})
        status = await self._try(id, profile, by)
        if status is None:
            # Many reconnect as soon as they have a key.
            await self._wait_for(id, lambda latest: not latest.waiting or latest.waiting.id != claim.id)
            latest = await self._stations.get(id)
            status = await self._try(id, profile, by) if latest and latest.waiting else None
        if status == "RebootRequired":
            await self._try(id, Reset(), by)
        return status in ("Accepted", "RebootRequired")

    async def _try(self, id: str, command: Command, by: str) -> str | None:
        """Return the station's answer, or None if its connection has ended."""
        try:
            return (await self._sender.send(id, command, by=by, admitting=True)).status
        except CommandError as error:
            ended = isinstance(error, OfflineError) or (isinstance(error, NoAnswerError) and error.interrupted)
            return None if ended else error.state

    async def _wait_for(self, id: str, done: Callable[[Station], bool]) -> None:
        """It may come back to any node, so the database is asked."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(RETURN_SECONDS):
                while (station := await self._stations.get(id)) and not done(station):  # noqa: ASYNC110
                    await asyncio.sleep(_POLL_SECONDS)

    async def _locked(self, tx: Tx, id: str) -> Station:
        if station := await self._stations.locked(tx, id):
            return station
        raise NotFoundError("There is no such station.")

    async def _admit(self, tx: Tx, station: Station) -> Station:
        return await self._stations.save(tx, station, replace(station, admitted=True))


def _check_seen(claim: Claim, seen: str | None) -> None:
    if seen is not None and seen != claim.address:
        raise ConflictError(f"It now waits at {claim.address}, not at {seen}. Check that it is yours, and try again.")
    if seen is None and claim.moved:
        raise ConflictError(
            f"This id has come from several addresses, and now waits at {claim.address}. "
            "If that is your station, name the address to admit it."
        )


def _check_trustable(claim: Claim, network: Network | None) -> None:
    if claim.hidden:
        raise ConflictError(
            f"It comes through a proxy at {claim.address}, so its own address is not known. Give it a password, "
            "or list the proxy in ocpp.trusted_proxies and have it set X-Forwarded-For."
        )
    if network and ip_address(claim.address) not in network:
        raise ConflictError(f"It waits at {claim.address}, which is not in {network}.")


def _undecided(claim: Claim, cause: str) -> ConflictError:
    return ConflictError(
        f"{cause} It is still pending. Admit it with a password that you also enter in the station, "
        f"or trust it from {claim.address} or a network around that."
    )
