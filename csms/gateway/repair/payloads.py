"""Repairs a payload field by field, following its JSON schema."""

import re
from typing import Any

import orjson

from chassis.masking import is_pin_type
from chassis.ocppj import Fault, InvalidPayloadError, Payload, Version
from csms.gateway.repair import rules
from csms.gateway.repair.rules import Node
from csms.gateway.repair.sampled_values import prepare_sample
from csms.gateway.repair.scalars import UnfitError, fit_scalar, fold, spelling
from csms.gateway.repair.times import UNSET

_LOOKS_LIKE_VEHICLE = re.compile(r"\s*(?:vid.*|(?:[0-9a-f][-:. ]?){12})\s*", re.I | re.S)
_MOST_BRACKETS_IN_TEXT = 64
# Where 2.x nests what 1.6 has at the top: the object, and its fields by their folded names at the top.
_NESTED = {
    "transactionInfo": {"transactionid": "transactionId", "stoppedreason": "stoppedReason"},
    "evse": {"evseid": "id", "connectorid": "connectorId"},
    "idToken": {"idtag": "idToken"},
    "chargingStation": {"chargepointvendor": "vendorName", "chargepointmodel": "model"},
}


class PayloadRepair:
    """The repair of one payload. What the charger sent is never changed in place."""

    __slots__ = ("_action", "_defaults", "_names_pin", "_version", "repairs")

    def __init__(self, version: Version, action: str) -> None:
        self._version = version
        self._action = action
        self._names_pin = False
        self._defaults = rules.TRANSACTION_DEFAULTS if action in rules.TRANSACTION_ACTIONS else rules.DEFAULTS
        # An ordered set. Kinds are ours and fields the schema's, so a charger cannot add words to it.
        self.repairs: dict[str, None] = {}

    def payload(self, node: Node, payload: Any) -> Payload:
        try:
            try:
                fields = self._as_object(payload, "payload")
            except UnfitError:
                if self._action not in rules.TRANSACTION_ACTIONS:
                    raise UnfitError(Fault.FORMAT, "must be a JSON object") from None
                self._note("unreadable", "payload")
                fields = {}
            return self._object(node, fields, "payload")
        except UnfitError as error:
            where = ".".join(reversed(error.path)) or "The payload"
            raise InvalidPayloadError(error.fault, f"{where} {error.complaint}") from None

    def _note(self, kind: str, name: str) -> None:
        self.repairs[f"{kind}:{name}"] = None

    def _fit(self, node: Node, value: Any, name: str) -> Any:
        match node.get("type"):
            case "object":
                return self._object(node, self._as_object(value, name), name)
            case "array":
                return self._list(node, value, name)
        if name == "idTag" and isinstance(value, dict):
            # The text of 1.6 draws IdToken as a class with one field, and some firmware sends it so.
            self._note("object-for-value", name)
            is_pin = any(map(is_pin_type, value.values()))  # 1.6 has no types, so it would pass for a card
            value = "" if is_pin else next((item for key, item in value.items() if fold(key) == "idtoken"), None)
        return fit_scalar(node, value, name, self._note)

    def _as_object(self, value: Any, name: str) -> Payload:
        if isinstance(value, dict):
            return value
        if value is None or value == "":
            self._note("null", name)
            return {}
        if isinstance(value, list) and (not value or isinstance(value[0], dict)):
            self._note("list-for-object", name)
            return value[0] if value else {}
        if isinstance(value, str) and isinstance(inner := _embedded_json(value), dict):
            self._note("json-as-text", name)
            return inner
        if name in rules.MAIN_FIELD and not isinstance(value, list):
            self._note("value-for-object", name)
            return {rules.MAIN_FIELD[name]: value}
        raise UnfitError(Fault.TYPE, "must be of type object")

    def _object(self, node: Node, sent: Payload, name: str) -> Payload:
        properties = node.get("properties", {})
        fields, extras = self._sort_fields(properties, sent)
        strays = {fold(key): value for key, value in extras.items()}
        self._names_pin = self._names_pin or any(map(is_pin_type, extras.values()))
        if name == "sampledValue":
            prepare_sample(node, fields, strays, self._note)
        elif name == "payload" and strays:
            self._nest(properties, fields, strays)

        fitted: Payload = {}
        required = node.get("required", ())
        for key, field in properties.items():
            if key not in fields and key not in required:
                continue
            try:
                if key == "type" and "idToken" in properties:
                    fitted[key] = self._token_type(field, fields.get(key), fitted.get("idToken", ""))
                elif key in required:
                    fitted[key] = self._required(field, fields.get(key), key, name)
                else:
                    self._optional(field, fields[key], key, fitted)
            except UnfitError as error:
                error.path.append(key)
                raise
        if node.get("additionalProperties", True):
            return fitted | extras
        if extras:
            self._note("extra-key", name)
        return fitted

    def _sort_fields(self, properties: Node, sent: Payload) -> tuple[Payload, Payload]:
        """Return the fields that the schema knows, by its names for them, and the rest."""
        fields = {key: value for key, value in sent.items() if key in properties}
        extras = {}
        for key in () if len(fields) == len(sent) else sent:
            if key in properties:
                continue
            names = tuple(properties)
            meant = spelling(key, names) or spelling(key.rstrip("sS"), names) or spelling(key + "s", names)
            if meant and fields.get(meant) is None:
                self._note("key-case", meant)
                fields[meant] = sent[key]
            else:
                extras[key] = sent[key]
        return fields, extras

    def _nest(self, properties: Node, fields: Payload, strays: Payload) -> None:
        for name, sources in _NESTED.items():
            inner = fields.get(name) or {}
            if name not in properties or not isinstance(inner, dict):
                continue
            present = {fold(key) for key, value in inner.items() if value is not None}
            found = {
                key: strays[stray] for stray, key in sources.items() if stray in strays and fold(key) not in present
            }
            if found:
                self._note("misplaced", name)
                fields[name] = inner | found

    def _required(self, node: Node, value: Any, name: str, parent: str) -> Any:
        try:
            if value is None or (value == "" and "enum" in node):
                raise UnfitError(Fault.OCCURRENCE, "is required")
            return self._fit(node, value, name)
        except UnfitError as error:
            default = self._default(node, name, self._action if parent == "payload" else parent)
            if default is None:
                raise
            self._note(_loss(node, value, error), name)
        if isinstance(default, dict):
            return self._fit(node, default, name)
        return [] if isinstance(default, list) else default

    def _default(self, node: Node, name: str, parent: str) -> Any:
        if node.get("format") == "date-time":
            return UNSET
        if parent.endswith("StatusNotification") and name in ("status", "connectorStatus"):
            return rules.UNKNOWN_STATUS
        if (parent, name) == ("StatusNotification", "connectorId") and self._version is not Version.V16:
            return 1
        return self._defaults.get(f"{parent}.{name}", self._defaults.get(name))

    def _optional(self, node: Node, value: Any, name: str, fitted: Payload) -> None:
        is_free_text = node.get("type", "string") == "string" and "enum" not in node and "format" not in node
        if value is None or (value == "" and not is_free_text):
            self._note("null", name)
            return
        try:
            fitted[name] = self._fit(node, value, name)
        except UnfitError as error:
            self._note(_loss(node, value, error), name)
            if name == "transactionId" and node["type"] == "integer":
                # Without the field, these samples would be taken for ones outside any transaction.
                fitted[name] = -1

    def _list(self, node: Node, value: Any, name: str) -> list[Any]:
        if isinstance(value, str) and isinstance(inner := _embedded_json(value), list | dict):
            self._note("json-as-text", name)
            value = inner
        if not isinstance(value, list):
            self._note("one-for-list", name)
            value = [value]
        items, failure = [], UnfitError(Fault.OCCURRENCE, "has too few items")
        for item in value:
            try:
                if item is None:
                    raise UnfitError(Fault.OCCURRENCE, "has an item that is null")
                items.append(self._fit(node["items"], item, name))
            except UnfitError as error:
                failure = error
                self._note("dropped-item", name)
                if error.path:
                    self._note("missing" if error.fault is Fault.OCCURRENCE else "unreadable", error.path[0])
        if len(items) < node.get("minItems", 0):
            raise failure
        if len(items) > node.get("maxItems", len(items)):
            self._note("too-many", name)
            del items[node["maxItems"] :]
        return items

    def _token_type(self, node: Node, value: Any, token: str) -> str:
        """Return a token's type. A guess at a missing one must not turn a vehicle or a PIN into a card."""
        if isinstance(value, str) and 0 < len(value) <= rules.LONGEST_IDENTIFIER:
            known = next((choice for choice in node.get("enum", ()) if choice.lower() == value.lower()), None)
            if known is None and ("enum" in node or len(value) > node["maxLength"]):
                self._note("unknown-enum", "type")
            elif known and known != value:
                self._note("enum-case", "type")
            return known or value
        if not token:
            raise UnfitError(Fault.OCCURRENCE, "is required")
        self._note("missing", "type")
        if self._names_pin or is_pin_type(value):
            return "KeyCode"
        return "MacAddress" if _LOOKS_LIKE_VEHICLE.fullmatch(token) else "ISO14443"


def _loss(node: Node, value: Any, error: UnfitError) -> str:
    """Return the kind of repair by which a field lost its value."""
    if value is None:
        return "missing"
    if node.get("type") == "array" and error.fault is Fault.OCCURRENCE:
        return "empty-list"
    return "unknown-enum" if "enum" in node else "unreadable"


def _embedded_json(text: str) -> Any:
    # The frame's depth limit has not seen into this text.
    if text.lstrip()[:1] not in ("{", "[") or text.count("{") + text.count("[") > _MOST_BRACKETS_IN_TEXT:
        return None
    try:
        return orjson.loads(text.replace("\\u0000", ""))
    except orjson.JSONDecodeError:
        return None
