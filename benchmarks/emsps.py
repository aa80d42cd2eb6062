"""Many eMSPs in one process, each on a port of its own, that do the least that Autocharge needs.

Run as `python -m benchmarks.emsps PORT COUNT`. The first one has the benchmark's vehicles. `GET /` on PORT lists all.
"""

import asyncio
import sys

import uvloop
from aiohttp import web

from roaming.oprf import Key

MACS = [bytes.fromhex(f"5C2619{number:06X}") for number in range(1, 201)]
_SINCE = "2026-01-01T00:00:00Z"


def _reply(data):
    return web.json_response({"data": data, "status_code": 1000, "timestamp": _SINCE})


async def _start(number):
    key, party, app = Key.generate(), {"country_code": "DE", "party_id": f"E{number:02}"}, web.Application()
    dates = {"date_created": _SINCE, "date_authorized": _SINCE, "last_updated": _SINCE}
    granted = party | dates | {"contract_id": "DEE00C1", "auto_charge_status": "AUTO_CHARGE_GRANTED"}
    vehicles = [granted | {"vehicle_id": key.evaluate(mac).hex()} for mac in MACS if number == 0]

    async def serve(request):
        base = f"http://{request.host}"
        match request.path.split("/")[1]:
            case "oprf":
                element = bytes.fromhex((await request.json())["blinded_element"])
                return _reply({"evaluated_element": key.evaluate_blinded(element).hex()})
            case "tokens" if request.method == "POST":
                return _reply({"allowed": "ALLOWED", "authorization_reference": "R1"})
            case "versions":
                return _reply([{"version": "2.2.1", "url": f"{base}/details"}])
            case "details":
                modules = [
                    {"identifier": name, "role": "SENDER", "url": f"{base}/{name}"}
                    for name in ("tokens", "vehicles", "oprf")
                ]
                return _reply({"version": "2.2.1", "endpoints": modules})
        return _reply(vehicles if request.path == "/vehicles" else [])

    app.router.add_route("*", "/{path:.*}", serve)
    port = await _listen(app, 0)
    return party | {
        "versions_url": f"http://127.0.0.1:{port}/versions",
        "token": f"to-{number:020}",
        "their_token": f"from-{number:020}",
    }


async def _listen(app, port):
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", port).start()
    return runner.addresses[0][1]


async def main(port, count):
    entries, app = [await _start(number) for number in range(count)], web.Application()

    async def listing(request):
        return web.json_response(entries)

    app.router.add_get("/", listing)
    await _listen(app, port)
    await asyncio.Future()


if __name__ == "__main__":
    uvloop.run(main(*map(int, sys.argv[1:])))
