"""Puts a command into the words of one OCPP version, and the station's answer back into ours."""

from chassis.ocppj import Payload, Version
from csms.commands.models import Command
from csms.commands.outcome import Outcome
from csms.commands.translate import v2, v16
from csms.commands.translate.shared import Facts, IdToken, ListEntry, Request, without_none

__all__ = ["Facts", "IdToken", "ListEntry", "Request", "outcome", "request"]


def request(command: Command, facts: Facts) -> Request:
    """Raises InvalidCommandError if the version has nothing like the command."""
    action, payload = (v16 if facts.version is Version.V16 else v2).request(command, facts)
    return action, without_none(payload)


def outcome(version: Version, action: str, answer: Payload) -> Outcome:
    fields = (v16 if version is Version.V16 else v2).read(action, answer)
    reason = answer.get("statusInfo", {})
    said = ": ".join(reason[part] for part in ("reasonCode", "additionalInfo") if reason.get(part))
    # Some answers carry no status: that they came is the acceptance.
    return Outcome(**{"status": answer.get("status", "Accepted"), "reason": said or None} | fields)
