"""Chargers that come from any address, by the word of a proxy on loopback."""

import itertools

from websockets.exceptions import InvalidStatus

from tests.support.charger import V16
from tests.support.servers import until

PROXIED = {"trusted_proxies": ["127.0.0.1/32"]}
_numbers = itertools.count(1)


def new_address():
    return "198.18.{}.{}".format(*divmod(next(_numbers), 256))


def _accept_all(request):
    named = [{name: each[name] for name in ("component", "variable")} for each in request["setVariableData"]]
    return {"setVariableResult": [each | {"attributeStatus": "Accepted"} for each in named]}


async def dial(csms, address, id=None, version=V16, password=None, **headers):
    """Return a charger that has connected, or the HTTP status with which it was refused."""
    charger = csms.offline_charger(version, id)
    charger.address = address
    charger.answers["SetVariables"] = _accept_all
    try:
        return await charger.connect(password, headers={"X-Forwarded-For": address} | headers)
    except InvalidStatus as error:
        return error.response.status_code


async def waiting(csms, id=None, version=V16, address=None, **headers):
    charger = await dial(csms, address or new_address(), id, version, **headers)
    assert await charger.boot() == "Pending"
    return charger


async def leave(csms, charger):
    await charger.close()
    await until_offline(csms, charger)


async def until_offline(csms, charger):
    async def offline():
        return not any(each["online"] for each in await csms.items(f"/stations?text={charger.id}"))

    await until(offline, "the station to be offline")


def sent_password(charger):
    if charger.version == V16:
        return [each["value"] for each in charger.got("ChangeConfiguration") if each["key"] == "AuthorizationKey"][-1]
    return charger.got("SetVariables")[0]["setVariableData"][0]["attributeValue"]
