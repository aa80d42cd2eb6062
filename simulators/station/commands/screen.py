"""What the driver is shown: messages and the running cost."""

from typing import TYPE_CHECKING

from simulators.station.commands.routing import V2, on, outcome
from simulators.station.link import Payload

if TYPE_CHECKING:
    from simulators.station.station import Station


@on("SetDisplayMessage", V2)
def set_message(station: "Station", request: Payload) -> Payload:
    return {"status": station.display.set(request["message"])}


@on("ClearDisplayMessage", V2)
def clear_message(station: "Station", request: Payload) -> Payload:
    return outcome(station.display.messages.pop(request["id"], None), "Unknown")


@on("GetDisplayMessages", V2)
def get_messages(station: "Station", request: Payload) -> Payload:
    found = [
        message
        for id, message in station.display.messages.items()
        if id in request.get("id", [id])
        and all(message.get(key) == request[key] for key in request.keys() & {"priority", "state"})
    ]
    if found:
        station.answer_with([("NotifyDisplayMessages", {"requestId": request["requestId"], "messageInfo": found})])
    return outcome(found, "Unknown")


@on("CostUpdated", V2)
def cost_updated(station: "Station", request: Payload) -> Payload:
    if (evse := station.sessions.find(request["transactionId"])) and evse.transaction:
        station.sessions.set_cost(evse.transaction, request["totalCost"])
        station.power.report(evse)
    return {}
