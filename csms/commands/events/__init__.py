"""Typed events for what passes between us and a station, the same on every OCPP version and for raw requests.

Each is emitted inside a transaction. A subscriber that fails on an event of `of_request` keeps the request from
being sent.
"""

from chassis.ocppj import Payload
from csms.commands.events import certificates, firmware, profiles, reservations, settings
from csms.commands.events.calls import OutgoingCall, Reported
from csms.commands.outcome import CommandError

__all__ = ["OutgoingCall", "Reported", "of_answer", "of_failure", "of_report", "of_request"]


def of_request(call: OutgoingCall) -> list[object]:
    return [
        *settings.of_request(call),
        *profiles.of_request(call),
        *certificates.of_request(call),
        *firmware.of_request(call),
    ]


def of_answer(call: OutgoingCall, answer: Payload) -> list[object]:
    return [
        *settings.of_answer(call, answer),
        *reservations.of_answer(call, answer),
        *profiles.of_answer(call, answer),
        *firmware.of_answer(call, answer),
    ]


def of_failure(call: OutgoingCall, error: CommandError) -> list[object]:
    return [*firmware.of_failure(call, error)]


def of_report(report: Reported) -> list[object]:
    return [
        *settings.of_report(report),
        *reservations.of_report(report),
        *profiles.of_report(report),
        *firmware.of_report(report),
    ]
