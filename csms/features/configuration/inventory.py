"""What each station is known to be set to, from its answers and reports, whoever asked for them."""

from typing import Any

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Tx
from chassis.masking import mask, mask_payload, mask_value
from chassis.ocppj import Payload
from csms.commands import variables
from csms.commands.events import CallEnded, Reported
from csms.features.configuration.tables import settings

MAX_SETTINGS_KEPT = 20_000

Row = dict[str, Any]


def hide(name: str, value: str | None) -> str | None:
    """Return a setting's value as it may be stored."""
    hidden: str | None = mask_payload({"key": name, "value": value})["value"]
    return hidden


def normal(value: str) -> str:
    """Return what the spellings of one value have in common: stations change case, spaces and a list's order."""
    if value.strip().lower() in ("true", "false"):
        return value.strip().lower()
    return ",".join(sorted(part.strip() for part in value.split(",")))


async def learn_from_call(tx: Tx, event: CallEnded) -> None:
    asked, answer, rows = event.call.payload, event.answer, []
    if answer is None:
        return
    match event.call.action:
        case "GetConfiguration":
            items = answer.get("configurationKey", ())
            rows = [_valued(item["key"], item.get("value")) | {"readonly": item["readonly"]} for item in items]
            rows += [_valued(key, None) for key in answer.get("unknownKey", ()) if await _known(tx, event, key)]
        case "GetVariables":
            items = [item for item in answer["getVariableResult"] if item["attributeStatus"] == "Accepted"]
            rows = [_valued(variables.name_of(item), item.get("attributeValue")) for item in items]
        case "ChangeConfiguration":
            rows = [_changed(asked["key"], asked["value"], answer["status"])]
        case "SetVariables":
            sent = {
                variables.folded(variables.name_of(item)): item["attributeValue"] for item in asked["setVariableData"]
            }
            for item in answer["setVariableResult"]:
                if (value := sent.get(variables.folded(name := variables.name_of(item)))) is not None:
                    rows.append(_changed(name, value, item["attributeStatus"]))
    await _keep(tx, event.call.station_id, rows)


async def learn_from_report(tx: Tx, event: Reported) -> None:
    if event.action == "NotifyReport":
        items = event.payload.get("reportData", ())
        await _keep(
            tx, event.station_id, [_reported(item, each) for item in items for each in item["variableAttribute"]]
        )
    elif event.action == "NotifyEvent":
        changes = [item for item in event.payload["eventData"] if item["trigger"] == "Delta"]
        await _keep(tx, event.station_id, [_valued(variables.name_of(item), item["actualValue"]) for item in changes])


def _valued(name: str, value: str | None) -> Row:
    value = hide(name, value)
    return {"name": name, "value": value, "normal": value and normal(value)}


def _changed(name: str, value: str, status: str) -> Row:
    taken = status in ("Accepted", "RebootRequired")
    return (_valued(name, value) if taken else {"name": name}) | {"last_change": status}


def _reported(item: Payload, attribute: Payload) -> Row:
    row = _valued(variables.name_of(item, attribute.get("type", "Actual")), attribute.get("value"))
    details = mask_value(item.get("variableCharacteristics"))
    return row | {"readonly": attribute.get("mutability") == "ReadOnly", "details": details}


async def _known(tx: Tx, event: CallEnded, name: str) -> bool:
    c = settings.c
    return bool(
        await tx.one(select(c.key).where(c.station_id == event.call.station_id, c.key == variables.folded(name)))
    )


async def _keep(tx: Tx, station_id: str, rows: list[Row]) -> None:
    if not rows:
        return
    held = await tx.scalar(select(func.count()).where(settings.c.station_id == station_id))
    if held >= MAX_SETTINGS_KEPT:
        return
    # One statement sets the same columns in all its rows.
    by_columns: dict[tuple[str, ...], dict[str, Row]] = {}
    for row in rows:
        name = mask(row["name"]).replace("\0", "")
        key = variables.folded(name)
        whole = row | {"station_id": station_id, "key": key, "name": name, "at": now()}
        texts = {column: value.replace("\0", "") for column, value in whole.items() if isinstance(value, str)}
        by_columns.setdefault(tuple(row), {})[key] = whole | texts
    for alike in by_columns.values():
        await tx.upsert(settings, list(alike.values()))
