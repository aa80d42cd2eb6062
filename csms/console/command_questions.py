"""What a user is asked before a command that stops charging, with its effect on the station as it is now."""

from dataclasses import dataclass
from typing import Any

from csms.console.formats import kwh

Thing = dict[str, Any]

_STOPS = ("RemoteStopTransaction", "RequestStopTransaction")


@dataclass(frozen=True, slots=True)
class Situation:
    """A station, its active sessions and reservations, and the firmware files, as the API gives them."""

    station: Thing
    sessions: list[Thing]
    reservations: list[Thing]
    files: list[Thing]

    @property
    def evses(self) -> set[int]:
        reported = {each["evse"] for each in self.station["connectors"]}
        return (reported | {each["id"] for each in self.station["evses"]}) - {0}

    def running(self, evse: object = None) -> list[Thing]:
        return [each for each in self.sessions if not each["interrupted"] and (not evse or each["evse"] == evse)]

    def place(self, evse: object) -> str:
        return f"EVSE {evse} of {self.station['id']}" if evse else str(self.station["id"])


def question(name: str, body: Thing, at: Situation) -> str:
    """Return "" for a command that needs no question."""
    evse = body.get("evse")
    match name:
        case "stop":
            return _stop(at, [each for each in at.sessions if each["id"] == body.get("session")])
        case "reset":
            return _restart(at, evse, hard=bool(body.get("hard")))
        case "availability" if body.get("operative") is False:
            return _disable(at, evse)
        case "unlock" if evse and (running := at.running(evse)):
            return f"Release the cable of {at.place(evse)}? This may end {_named(running[0])}."
        case "set-profile" if _pauses(body):
            affected = [each for each in at.running(evse) if body.get("session") in (None, each["id"])]
            return f"Set a limit of 0 at {at.place(evse)}? No car charges while it holds. {_count(affected)}."
        case "clear-profile" if not body:
            return f"Remove all charging profiles from {at.place(None)}? Cars may then draw its full power."
        case "update-firmware" if body.get("file") or body.get("url"):
            file = next((each["name"] for each in at.files if each["id"] == body.get("file")), body.get("url"))
            effect = f"Nobody can charge while it installs and restarts. {_count(at.running())}."
            return f"Install {file or 'this file'} on {at.place(None)}? {effect}"
        case "cancel-reservation":
            held = [each for each in at.reservations if each["id"] == body.get("reservation")]
            return "".join(
                f"Cancel the reservation of {at.place(each['evse'])} for {each['token']}? Anybody can then charge "
                "there. If you made it, the tariff's price for its time so far is billed."
                for each in held
            )
        case "delete-certificate":
            return (
                f"Delete this certificate from {at.place(None)}? If it needs it to trust us, it cannot connect again."
            )
    return ""


def raw_question(action: str, payload: Thing, at: Situation) -> str:
    """The same for an OCPP request."""
    inner = payload.get("evse")
    evse = payload.get("evseId") or (inner.get("id") if isinstance(inner, dict) else payload.get("connectorId"))
    if action in _STOPS:
        return _stop(at, [each for each in at.sessions if each["transaction"] == str(payload.get("transactionId"))])
    if action == "Reset":
        return _restart(at, evse, hard=payload.get("type") in ("Hard", "Immediate"))
    if action == "ChangeAvailability" and "Inoperative" in (payload.get("type"), payload.get("operationalStatus")):
        return _disable(at, evse)
    return question("unlock", {"evse": evse}, at) if action == "UnlockConnector" else ""


def _stop(at: Situation, sessions: list[Thing]) -> str:
    return "".join(
        f"Stop {_named(each)} at {at.place(each['evse'])}? The car stops charging, and the driver must start anew."
        for each in sessions[:1]
    )


def _restart(at: Situation, evse: object, *, hard: bool) -> str:
    running = at.running(evse)
    if not running:
        effect = ". Nobody can charge until it is back"
    elif hard or at.station["protocol"] == "ocpp1.6":
        effect = ", and will be ended"
    else:
        effect = ". It waits until charging has ended"
    return f"Restart {at.place(evse)}{' at once' if hard else ''}? {_count(running)}{effect}."


def _disable(at: Situation, evse: object) -> str:
    whole = not evse or list(at.evses) == [evse]
    running = at.running(evse)
    held = [each for each in at.reservations if whole or each["evse"] == evse]
    if not (whole or running or held):
        return ""
    what = f"the whole station {at.place(None)}" if whole else at.place(evse)
    sentences = [f"Take {what} out of service? Nobody can start there until you enable it."]
    sentences.append(f"{_count(running)}{', and may finish first' if running else ''}.")
    if held:
        sentences.append("1 reservation is lost." if len(held) == 1 else f"{len(held)} reservations are lost.")
    return " ".join(sentences)


def _pauses(body: Thing) -> bool:
    match body:
        case {"profile": {"steps": list(steps)}}:
            return any(isinstance(step, dict) and step.get("limit") == 0 for step in steps)
    return False


def _named(session: Thing) -> str:
    auth = session["auth"]
    payer = "a visitor" if auth["method"] == "web_payment" else auth["account"] or auth["partner"]
    return f"session #{session['id']} ({f'{payer}, ' if payer else ''}{kwh(session['energy_wh'])} so far)"


def _count(sessions: list[Thing]) -> str:
    return {0: "No session is running", 1: "1 session is running"}.get(
        len(sessions), f"{len(sessions)} sessions are running"
    )
