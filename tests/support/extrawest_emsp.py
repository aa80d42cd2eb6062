"""An eMSP on extrawest-ocpi, an OCPI implementation that we did not write. It runs in that library's environment.

The library checks each request against its own models before any of this is called. GET /held shows what passed.
"""

import os
import secrets
import sys

port = int(sys.argv[1])
os.environ.update(OCPI_HOST=f"127.0.0.1:{port}", PROTOCOL="http")

import uvicorn  # noqa: E402
from py_ocpi import get_application  # noqa: E402
from py_ocpi.core.authentication.authenticator import Authenticator  # noqa: E402
from py_ocpi.core.enums import ModuleID, RoleEnum  # noqa: E402
from py_ocpi.modules.versions.enums import VersionNumber  # noqa: E402

CREDENTIALS = ModuleID.credentials_and_registration
MODULES = [CREDENTIALS, *map(ModuleID, ("locations", "tariffs", "sessions", "cdrs", "tokens", "commands"))]
PARTY = {"country_code": "DE", "party_id": "EXW"}
tokens_a, tokens_c = ["token-a"], []
held = {module.value: {} for module in MODULES}
for uid, whitelist in (("04aa01", "ALWAYS"), ("04aa02", "NEVER")):
    token = {"uid": uid, "type": "RFID", "contract_id": f"DEEXWC{uid}", "issuer": "Extrawest", "valid": True}
    held["tokens"][uid] = PARTY | token | {"whitelist": whitelist, "last_updated": "2026-01-01T00:00:00Z"}


class Tokens(Authenticator):
    @classmethod
    async def get_valid_token_a(cls):
        return tokens_a

    @classmethod
    async def get_valid_token_c(cls):
        return tokens_c


def credentials():
    role = PARTY | {"role": "EMSP", "business_details": {"name": "Extrawest"}}
    return {"token": tokens_c[0], "url": f"http://127.0.0.1:{port}/ocpi/versions", "roles": [role]}


class Crud:
    @classmethod
    async def get(cls, module, role, id, *args, **options):
        return credentials() if module is CREDENTIALS else held[module.value].get(id)

    @classmethod
    async def list(cls, module, role, filters, *args, **options):
        return [*held[module.value].values()], len(held[module.value]), True

    @classmethod
    async def create(cls, module, role, data, *args, **options):
        return await cls.update(module, role, data, data.get("id"))

    @classmethod
    async def update(cls, module, role, data, id, *args, **options):
        if module is CREDENTIALS:
            held[module.value]["cpo"] = data["credentials"]
            tokens_a[:], tokens_c[:] = [], [secrets.token_hex(8)]
            return credentials()
        held[module.value][id] = data
        return data

    @classmethod
    async def delete(cls, module, role, id, *args, **options):
        held[module.value].pop("cpo" if module is CREDENTIALS else id)

    @classmethod
    async def do(cls, module, role, action, *args, data=None, **options):
        token, place = held["tokens"][data["token_uid"]], data["location_reference"]
        return {"allowed": "ALLOWED", "token": token, "location": place, "authorization_reference": "exw-1"}


app = get_application([VersionNumber.v_2_2_1], [RoleEnum.emsp], Crud, MODULES, Tokens)
app.get("/held")(lambda: held)
uvicorn.run(app, host="127.0.0.1", port=port, log_level="warning")
