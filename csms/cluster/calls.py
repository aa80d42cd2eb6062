"""Forwards a request to the node that holds the station, and its answer or failure back."""

import asyncio
import contextlib
from typing import Any

from chassis.database import StorageError
from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    HungUpError,
    InvalidPayloadError,
    Payload,
    Priority,
    RemoteError,
)
from csms.cluster.bus import AnswerTooLargeError, Bus, UnreachableError
from csms.cluster.sealing import TooLargeError
from csms.gateway.links import Links, NodeUnreachableError
from csms.store.stations import Stations

# The station's node gives up first, unless the request waits there behind others.
_TIMEOUT_FACTOR = 3
_WATCH_SECONDS = 1


class CallForwarder:
    def __init__(self, node: str, bus: Bus, stations: Stations, links: Links, call_timeout: float) -> None:
        self._node, self._bus, self._stations, self._links = node, bus, stations, links
        self._call_timeout = call_timeout

    async def listen(self) -> None:
        await self._bus.listen(f"call.{self._node}", self._serve)

    async def call(
        self, station_id: str, action: str, payload: Payload, timeout: float | None, priority: Priority
    ) -> Payload:
        station = await self._stations.get(station_id)
        if station is None or station.node is None or station.node == self._node:
            raise DisconnectedError("The station is offline")
        wait = self._patience(timeout)
        try:
            kind, *rest = await self._request(station.node, station_id, (action, payload, timeout, priority), wait)
        except UnreachableError:
            raise NodeUnreachableError("Nothing was sent: the station's node cannot be reached over NATS") from None
        except TooLargeError:
            raise InvalidPayloadError(Fault.PROPERTY, "The request is too large to pass between nodes") from None
        except AnswerTooLargeError:
            raise CallError(Fault.PROPERTY, "It is too large to pass between nodes") from None
        except TimeoutError:
            raise CallTimeoutError(f"No answer to {action} from the node that holds the station") from None
        match kind:
            case "answer":
                answer: Payload = rest[0]
                return answer
            case "invalid" | "refused":
                raise (InvalidPayloadError if kind == "invalid" else CallError)(Fault(rest[0]), rest[1])
            case "remote":
                raise RemoteError(*rest)
        raise {"timeout": CallTimeoutError, "hung up": HungUpError}.get(kind, DisconnectedError)(*rest)

    def _patience(self, timeout: float | None) -> float:
        return _TIMEOUT_FACTOR * (timeout or self._call_timeout)

    async def _request(self, node: str, station_id: str, call: tuple[Any, ...], wait: float) -> Any:
        """A node that dies sends no failure, so the wait also ends when the station is no longer there."""
        asking = asyncio.create_task(self._bus.request(f"call.{node}", (station_id, *call), wait))
        left = False
        try:
            while not (await asyncio.wait([asking], timeout=_WATCH_SECONDS))[0]:
                # One round late, since an answer may have been on its way.
                if left:
                    raise HungUpError(f"The station's connection ended before it answered {call[0]}")
                with contextlib.suppress(StorageError):
                    station = await self._stations.get(station_id)
                    left = station is None or station.node != node
            return asking.result()
        finally:
            asking.cancel()
            await asyncio.gather(asking, return_exceptions=True)

    async def _serve(self, request: list[Any]) -> tuple[Any, ...]:
        station_id, action, payload, timeout, priority = request
        if (link := await self._links.local(station_id)) is None:
            return "offline", "The station is offline"
        try:
            # One that still waits when its sender has given up must not go out later.
            async with asyncio.timeout(self._patience(timeout)):
                return "answer", await link.call(action, payload, timeout=timeout, priority=Priority(priority))
        except CallError as error:
            return "invalid" if isinstance(error, InvalidPayloadError) else "refused", error.fault, error.description
        except RemoteError as error:
            return "remote", error.code, error.description
        except TimeoutError as error:
            return "timeout", str(error) or f"No answer to {action} in time"
        except DisconnectedError as error:
            return "hung up" if isinstance(error, HungUpError) else "offline", str(error)
