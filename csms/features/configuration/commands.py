"""Reads and writes a station's settings, in as many requests as the station needs."""

from collections.abc import Callable, Sequence

from chassis.masking import mask, mask_value
from chassis.ocppj import Fault, Payload, RemoteError, Version
from csms.commands import variables
from csms.commands.context import CommandContext
from csms.commands.models import Command, GetSettings, SetSettings
from csms.commands.outcome import Outcome, StationError

# How stations say that a request names more settings than they take at once.
_TOO_MANY = (Fault.OCCURRENCE, Fault.FORMAT, Fault.PROPERTY, Fault.PROTOCOL)


async def get_settings(context: CommandContext, command: GetSettings) -> Outcome:
    v16 = context.version is Version.V16
    if not command.keys and not v16:
        return await context.ask(command)
    keys = [key for key in dict.fromkeys(command.keys) if v16 or variables.address(key)]
    answers = await _ask(context, keys, lambda some: GetSettings(keys=tuple(some))) if keys or v16 else []
    found: dict[str, tuple[str, str | None]] = {}
    for answer in answers:
        for item in answer.get("configurationKey", ()):
            found[item["key"]] = "Accepted", item.get("value")
        for item in answer.get("getVariableResult", ()):
            found[variables.name_of(item)] = item["attributeStatus"], item.get("attributeValue")
    by_key = {variables.folded(name): result for name, result in found.items()}
    missing = "NotSupported" if v16 else "UnknownVariable", None
    results = {key: by_key.get(variables.folded(key), missing) for key in command.keys} or found
    values = {key: value for key, (status, value) in results.items() if status == "Accepted"}
    statuses = {mask(key): status for key, (status, _) in results.items()}
    return Outcome(status=_worst(statuses), values=mask_value(values), results=statuses)


async def set_settings(context: CommandContext, command: SetSettings) -> Outcome:
    def some_of(keys: Sequence[str]) -> SetSettings:
        return SetSettings(values={key: command.values[key] for key in keys})

    if context.version is Version.V16:
        # All are checked first, so that a wrong one does not leave the change half made.
        requests = {key: context.prepare(some_of([key])) for key in command.values}
        results = {key: (await context.call(*request))["status"] for key, request in requests.items()}
    else:
        keys = [key for key in command.values if variables.address(key)]
        answers = await _ask(context, keys, some_of) if keys else []
        items = [item for answer in answers for item in answer["setVariableResult"]]
        by_key = {variables.folded(variables.name_of(item)): item["attributeStatus"] for item in items}
        results = {key: by_key.get(variables.folded(key), "UnknownVariable") for key in command.values}
    return Outcome(status=_worst(results), results=results)


async def _ask(
    context: CommandContext, keys: Sequence[str], command: Callable[[Sequence[str]], Command]
) -> list[Payload]:
    try:
        return [await context.call(*context.prepare(command(keys)))]
    except StationError as error:
        if len(keys) < 2 or RemoteError(error.code).fault not in _TOO_MANY:
            raise
    half = len(keys) // 2
    return await _ask(context, keys[:half], command) + await _ask(context, keys[half:], command)


def _worst(results: dict[str, str]) -> str:
    return max(
        results.values(), key=lambda status: {"Accepted": 0, "RebootRequired": 1}.get(status, 2), default="Accepted"
    )
