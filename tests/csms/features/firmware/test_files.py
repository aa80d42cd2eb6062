import asyncio
import gzip
import hashlib
import random
from contextlib import AsyncExitStack
from datetime import timedelta

import httpx
import pytest
import time_machine

from chassis.clock import now
from csms.features.firmware import store
from tests.support.charger import V16, Vehicle
from tests.support.commands import VERSIONS, command, reported, simulated
from tests.support.csms import Csms

pytestmark = pytest.mark.asyncio(loop_scope="module")
IMAGE = random.Random(3).randbytes(2 * store.PART + 77)
# What `curl --data-binary` says of any file.
AS_CURL = {"Content-Type": "application/x-www-form-urlencoded"}


async def host(csms, content=IMAGE):
    return await csms.api("POST", "/firmware?name=../wall box%0A2.bin", content=content, headers=AS_CURL)


async def expect_log(csms):
    charger = await csms.charger(V16)
    charger.answers["GetDiagnostics"] = {"fileName": "diag.gz"}
    id = (await command(csms, charger, "get-log"))["file"]
    return f"/logs/{id}", charger.got("GetDiagnostics")[0]["location"]


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_station_uploads_its_logs_and_installs_hosted_firmware(shared_csms, version):
    csms = shared_csms
    async with await simulated(csms, version) as charger:
        asked = await command(csms, charger, "get-log", kind="diagnostics")
        await reported(csms, charger, "log", "Uploaded")
        [log] = await csms.items(f"/logs?station={charger.id}")
        content = (await csms.request("GET", f"/logs/{asked['file']}/content")).content
        assert (log["name"], log["size"]) == (asked["file_name"], len(content)) and content
        assert (await command(csms, charger, "get-log", kind="security"))["status"] == "Accepted"
        await command(csms, charger, "update-firmware", file=(await host(csms, b"image"))["id"])
        await reported(csms, charger, "firmware", "Installed")
        assert not charger.violations


async def test_firmware_is_served_whole_or_in_ranges_until_its_url_expires(shared_csms):
    csms = shared_csms
    file, charger = await host(csms), await csms.charger(V16)
    assert (file["name"], file["sha256"]) == ("wall_box_2.bin", hashlib.sha256(IMAGE).hexdigest())
    await command(csms, charger, "update-firmware", file=file["id"])
    url = charger.got("UpdateFirmware")[0]["location"]
    assert (await csms.client.get(url)).content == IMAGE
    await csms.app.links.flush()
    trace = str(await csms.items(f"/stations/{charger.id}/messages"))
    assert "/firmware/<secret>/wall_box_2.bin" in trace and url.split("/")[-2] not in trace
    assert (await csms.client.head(url)).headers["content-length"] == str(len(IMAGE))
    for asked, part in (("1048570-1048580", IMAGE[1048570:1048581]), ("2097152-", IMAGE[-77:]), ("-5", IMAGE[-5:])):
        response = await csms.client.get(url, headers={"Range": f"bytes={asked}"})
        assert (response.status_code, response.content) == (206, part)
    assert (await csms.client.get(url, headers={"Range": "bytes=9999999-"})).status_code == 416
    assert (await csms.client.get(f"/firmware/{file['id']}/x")).status_code == 404
    assert (await csms.client.put(url.replace("/firmware/", "/uploads/"), content=b"x")).status_code == 404
    with time_machine.travel(now() + timedelta(hours=25)):
        assert (await csms.client.get(url)).status_code == 404
    await csms.api("DELETE", f"/firmware/{file['id']}")
    assert (await csms.client.get(url)).status_code == 404


@pytest.mark.parametrize("way", ["put", "post", "form"])
async def test_a_log_is_taken_however_it_is_sent_and_kept_masked_and_once(shared_csms, way):
    csms, mac = shared_csms, Vehicle()
    path, url = await expect_log(csms)
    data = gzip.compress(f"SLAC matched {mac}\n".encode())
    if way == "form":
        response = await csms.client.post(url, data={"note": "x"}, files={"upload": ("diag.gz", data)})
    else:
        target = url + "/diag.gz" if way == "put" else url.rstrip("/")
        response = await csms.client.request(way, target, content=data, headers=AS_CURL)
    assert response.status_code == (await csms.client.put(url, content=b"another")).status_code == 200
    assert gzip.decompress((await csms.request("GET", f"{path}/content")).content) == b"SLAC matched <mac>\n"
    assert (await csms.api("GET", path))["name"] == "diag.gz"


async def test_a_file_that_is_too_large_or_cannot_be_masked_is_refused_with_the_reason(tmp_path, database_url):
    async with Csms(tmp_path, database_url, control={"max_log_mb": 1, "max_firmware_mb": 1}) as csms:
        path, url = await expect_log(csms)

        async def in_parts():
            yield IMAGE[: store.PART]
            yield b"more"

        assert (await csms.request("POST", "/firmware?name=a", content=in_parts())).status_code == 413
        assert (await csms.request("POST", "/firmware?name=a")).status_code == 422
        assert await csms.items("/firmware") == []
        for data, status in ((in_parts(), 413), (gzip.compress(b"a" * 9 * store.PART), 413), (IMAGE[:999], 415)):
            assert (await csms.client.put(url, content=data)).status_code == status
        assert "keep_unreadable_logs" in (await csms.api("GET", path))["problem"]
        assert (await csms.request("GET", f"{path}/content")).status_code == 409

        vars(csms.app.settings.control).update(keep_unreadable_logs=True)
        await csms.client.put(url, content=IMAGE[:999])
        assert (await csms.request("GET", f"{path}/content")).content == IMAGE[:999]
        await csms.api("DELETE", f"/stations/{(await csms.api('GET', path))['station']}")
        assert await csms.items("/logs") == []


async def test_a_form_of_too_many_parts_is_refused(shared_csms):
    _, url = await expect_log(shared_csms)
    response = await shared_csms.client.post(url, files=[("log", b"a")] * 101)
    assert (response.status_code, response.json()["detail"]) == (413, "The form has more than 100 parts.")


async def test_slow_uploads_keep_others_out_only_if_they_fill_the_memory_for_logs(shared_csms):
    async with AsyncExitStack() as slow:
        statuses = []
        for size in [1 << 20] * 8 + [32 << 20] * 8:
            url = httpx.URL((await expect_log(shared_csms))[1])
            reader, writer = await asyncio.open_connection(url.host, url.port)
            slow.callback(writer.close)
            head = f"PUT {url.path} HTTP/1.1\r\nHost: a\r\nContent-Length: {size}\r\nExpect: 100-continue\r\n\r\n"
            writer.write(head.encode())
            statuses.append(int((await reader.readline()).split()[1]))
        assert statuses == [100] * 15 + [503]
