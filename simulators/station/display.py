"""The station's screen."""

from typing import TYPE_CHECKING

from simulators.station.clock import optional_time
from simulators.station.link import Payload

if TYPE_CHECKING:
    from simulators.station.station import Station

MAX_MESSAGES = 50
_PRIORITIES = ("AlwaysFront", "InFront", "NormalCycle")


class Display:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self.messages: dict[int, Payload] = {}
        self._greeting: str | None = None

    def greet(self, text: str) -> None:
        """Show a message for the driver, in place of the previous one."""
        if text != self._greeting:
            self._greeting = text
            self._station.note(f"display: {text}")

    def set(self, message: Payload) -> str:
        if "transactionId" in message and not self._station.sessions.find(message["transactionId"]):
            return "UnknownTransaction"
        if message["message"]["format"] == "HTML":
            return "NotSupportedMessageFormat"
        if message["id"] not in self.messages and len(self.messages) >= MAX_MESSAGES:
            return "Rejected"
        if self._due(message):
            self._station.note(f"display: {message['message']['content']}")
        self.messages[message["id"]] = message
        return "Accepted"

    def showing(self) -> list[str]:
        due = sorted(filter(self._due, self.messages.values()), key=lambda m: _PRIORITIES.index(m["priority"]))
        if due and due[0]["priority"] == "AlwaysFront":
            return [due[0]["message"]["content"]]
        return [*filter(None, [self._greeting]), *(message["message"]["content"] for message in due)]

    def _due(self, message: Payload) -> bool:
        station = self._station
        now = station.clock.now()
        start, end = optional_time(message.get("startDateTime")), optional_time(message.get("endDateTime"))
        if any(evse.error for evse in station.evses):
            state = "Faulted"
        else:
            state = "Charging" if station.busy else "Idle" if station.operative else "Unavailable"
        return (
            (start or now) <= now <= (end or now)
            and message.get("state", state) == state
            and ("transactionId" not in message or station.sessions.find(message["transactionId"]) is not None)
        )
