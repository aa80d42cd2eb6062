"""Carries a request to the node that holds the station, and its answer or failure back."""

from typing import Any

from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    HungUpError,
    InvalidPayloadError,
    Payload,
    RemoteError,
)
from csms.cluster.bus import Bus, TooLargeError, UnreachableError
from csms.services import Services

# The station's node gives up first, unless the request waits there behind others.
_TURNS = 3


class Calls:
    def __init__(self, services: Services, bus: Bus) -> None:
        self._services, self._bus = services, bus

    async def listen(self) -> None:
        await self._bus.listen(f"call.{self._services.node}", self._serve)

    async def call(self, station_id: str, action: str, payload: Payload, timeout: float | None) -> Payload:
        station = await self._services.stations.get(station_id)
        if station is None or station.node in (None, self._services.node):
            raise DisconnectedError("The station is offline")
        wait = _TURNS * (timeout or self._services.settings.ocpp.call_timeout)
        try:
            kind, *rest = await self._bus.request(f"call.{station.node}", (station_id, action, payload, timeout), wait)
        except UnreachableError:
            raise DisconnectedError("The node that holds the station cannot be reached") from None
        except TooLargeError:
            raise InvalidPayloadError(Fault.PROPERTY, "The request is too large to pass between nodes") from None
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

    async def _serve(self, request: list[Any]) -> tuple[Any, ...]:
        station_id, action, payload, timeout = request
        if (link := self._services.links.get(station_id)) is None:
            return "offline", "The station is offline"
        try:
            return "answer", await link.call(action, payload, timeout=timeout)
        except CallError as error:
            return "invalid" if isinstance(error, InvalidPayloadError) else "refused", error.fault, error.description
        except RemoteError as error:
            return "remote", error.code, error.description
        except CallTimeoutError as error:
            return "timeout", str(error)
        except DisconnectedError as error:
            return "hung up" if isinstance(error, HungUpError) else "offline", str(error)
