"""Reads and writes a station's settings, in as many requests as the station needs."""

import asyncio
from collections.abc import Callable, Iterator, Sequence

from chassis.masking import mask, mask_value
from chassis.ocppj import Payload, Version
from csms.commands import variables
from csms.commands.context import CommandContext
from csms.commands.models import Command, GetInventory, GetSettings, SetSettings
from csms.commands.outcome import NoAnswerError, Outcome, StationError
from csms.features.configuration.message_size import GET_SETTINGS, SET_SETTINGS, Splittable, Splitter

Results = dict[str, tuple[str, str | None]]
"""Status and value, by name."""


async def get_settings(context: CommandContext, command: GetSettings) -> Outcome:
    v16 = context.version is Version.V16
    if not command.keys:
        return await _get_configuration(context) if v16 else await context.ask(command)
    keys = [key for key in command.keys if v16 or variables.address(key)]
    found = await _ask(context, GET_SETTINGS, keys, _reading)
    missing = "NotSupported" if v16 else "UnknownVariable", None
    return await _read({key: found.get(variables.folded(key), missing) for key in command.keys})


async def get_inventory(context: CommandContext, command: GetInventory) -> Outcome:
    if context.version is not Version.V16:
        return await context.ask(command)
    read = await _get_configuration(context)
    return Outcome(status=read.status, reason=read.reason)


async def set_settings(context: CommandContext, command: SetSettings) -> Outcome:
    def some_of(keys: Sequence[str]) -> SetSettings:
        return command.model_copy(update={"values": {key: command.values[key] for key in keys}})

    if context.version is Version.V16:
        # All are checked first, so that a wrong one does not leave the change half made.
        requests = {key: context.prepare(some_of([key])) for key in command.values}
        results = {key: (await context.call(*request))["status"] for key, request in requests.items()}
    else:
        found = await _ask(context, SET_SETTINGS, [key for key in command.values if variables.address(key)], some_of)
        results = {key: found.get(variables.folded(key), ("UnknownVariable", None))[0] for key in command.values}
    return Outcome(status=_worst(results), results=results)


async def _get_configuration(context: CommandContext) -> Outcome:
    """Read all of a 1.6 station's keys. One with too little memory for that answer still gives them by name."""
    try:
        found = dict(_results(await context.call(*context.prepare(GetSettings()))))
        reason = None
    except (StationError, NoAnswerError) as error:
        if error.unsupported if isinstance(error, StationError) else error.interrupted:
            raise
        # One that answers nothing is given up on here.
        await context.ask(_reading(["HeartbeatInterval"]))
        named = await _ask(context, GET_SETTINGS, variables.STANDARD_KEYS, _reading)
        found = {key: named[name] for key in variables.STANDARD_KEYS if (name := variables.folded(key)) in named}
        reason = "The station did not list its settings, so only the common ones were read."
    known = {name: result for name, result in found.items() if result[0] == "Accepted"}
    return (await _read(known)).model_copy(update={"reason": reason})


async def _ask(
    context: CommandContext, kind: Splittable, keys: Sequence[str], command: Callable[[Sequence[str]], Command]
) -> Results:
    """Return the results by folded name."""
    found: Results = {}

    def taken(_: Sequence[str], answer: Payload | None) -> bool:
        results = dict(_results(answer or {}))
        found.update({variables.folded(name): result for name, result in results.items()})
        return not any(map(_too_large, _items(answer or {})))

    splitter = Splitter(context, kind, lambda some: context.prepare(command(some)), taken)
    left = list({variables.folded(key): key for key in keys}.values())
    if left:
        # All are checked first, so that a wrong one does not leave a change half made.
        context.prepare(command(left))
    while left:
        done = await splitter.send(left)
        # Some stations answer for as many as they take, and drop the rest in silence.
        dropped = [key for key in left[:done] if variables.folded(key) not in found]
        left = (dropped if len(dropped) < done else []) + left[done + 1 :]
    return found


def _reading(keys: Sequence[str]) -> GetSettings:
    return GetSettings(keys=tuple(keys))


def _items(answer: Payload) -> list[Payload]:
    return [*answer.get("getVariableResult", ()), *answer.get("setVariableResult", ())]


def _too_large(item: Payload) -> bool:
    reason = item.get("attributeStatusInfo", {}).get("reasonCode", "")
    return (item["attributeStatus"], reason.lower()) == ("Rejected", "toomanyelements")


def _results(answer: Payload) -> Iterator[tuple[str, tuple[str, str | None]]]:
    yield from ((key, ("NotSupported", None)) for key in answer.get("unknownKey", ()))
    yield from ((item["key"], ("Accepted", item.get("value"))) for item in answer.get("configurationKey", ()))
    for item in _items(answer):
        yield variables.name_of(item), (item["attributeStatus"], item.get("attributeValue"))


async def _read(results: Results) -> Outcome:
    # There may be thousands to mask, but each is short, so the thread lets go of the GIL.
    return await asyncio.to_thread(_masked, results)


def _masked(results: Results) -> Outcome:
    values = {key: value for key, (status, value) in results.items() if status == "Accepted"}
    statuses = {mask(key): status for key, (status, _) in results.items()}
    return Outcome(status=_worst(statuses), values=mask_value(values), results=statuses)


def _worst(results: dict[str, str]) -> str:
    return max(
        results.values(), key=lambda status: {"Accepted": 0, "RebootRequired": 1}.get(status, 2), default="Accepted"
    )
