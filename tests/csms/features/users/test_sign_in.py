import asyncio
import io
from datetime import timedelta

import pytest
import structlog
import time_machine

from chassis.clock import now
from csms.cli import main
from tests.support.console import PASSWORD, Page, add_user, console_routes, signed_in, stranger
from tests.support.csms import API_KEY, Csms

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def test_the_first_start_says_where_the_password_is_and_never_what(tmp_path):
    file = tmp_path / "data/keys/console.key"
    with structlog.testing.capture_logs() as logged:
        async with Csms(tmp_path) as csms, stranger(csms, "Admin ") as admin:
            password = file.read_text().strip()
            assert str(file) in str(logged) and password not in str(logged) and file.stat().st_mode & 0o077 == 0
            assert "keys/console.key" in (await admin.page("/sign-in")).text
            assert (await admin.sign_in(password)).is_redirect
            assert "password that was made at the first start" in (await admin.page("/")).text

            assert (
                await admin.post("/profile/password", {"old": password, "new": PASSWORD, "again": PASSWORD})
            ).is_success
            assert "first start" not in (await admin.page("/")).text and not file.exists()
            assert (await csms.request("DELETE", "/users/admin")).status_code == 409
            assert (await csms.request("PATCH", "/users/admin", {"role": "support"})).status_code == 409
            await csms.restart()
            assert not file.exists() and (await admin.client.get("/")).status_code == 200
            assert PASSWORD.encode() not in csms.written()
            assert all(secret.encode() not in csms.written() for secret in admin.client.cookies.values())


async def test_a_stranger_gets_the_sign_in_page_and_then_what_they_asked_for(csms):
    async with stranger(csms, await add_user(csms)) as user:
        page = Page(await user.client.get("/sessions?status=active", follow_redirects=True))
        assert any(given.get("type") == "password" for _, given in page.tags)
        response = await user.sign_in(next=page.hidden[0]["next"])
        assert response.headers["location"] == "/sessions?status=active"
        assert "HttpOnly" in response.headers["set-cookie"] and "SameSite=lax" in response.headers["set-cookie"]
        assert (await user.client.get("/api/v1/stations")).status_code == 401


async def test_no_page_or_form_serves_a_stranger(csms):
    routes = console_routes(csms)
    opened = set()
    for route in routes:
        [method] = route.methods
        response = await csms.client.request(method, route.path_format.replace("{", "").replace("}", ""))
        if not response.headers.get("location", "").startswith("/sign-in"):
            opened.add(route.path)
    assert opened == {"/sign-in", "/assets/{version}/{name}"} and len(routes) > 40


@pytest.mark.parametrize("target", ["//example.org", "/\\example.org", "https://example.org", "/a\r\nb: c"])
async def test_signing_in_leads_to_no_other_site(csms, target):
    async with stranger(csms, await add_user(csms)) as user:
        assert (await user.sign_in(next=target)).headers["location"] == "/"


async def test_wrong_passwords_are_limited_even_when_sent_at_once_and_a_new_password_lifts_that(csms):
    async with stranger(csms, await add_user(csms)) as user:
        await user.page("/sign-in")
        tries = await asyncio.gather(*(user.sign_in("not the password") for _ in range(8)))
        assert sorted(each.status_code for each in tries) == [401] * 5 + [429] * 3
        locked = await user.sign_in()
        assert locked.status_code == 429 and "Try again in 10 min" in locked.text and locked.headers["retry-after"]
        assert [entry["outcome"] for entry in await csms.items(f"/audit?actor={user.name}")] == ["refused"] * 5
        await csms.api("PATCH", f"/users/{user.name}", {"password": "another good one"})
        assert (await user.sign_in("another good one")).is_redirect


async def test_a_password_typed_as_the_name_is_not_kept(csms):
    async with stranger(csms, "hunter2-by-mistake") as user:
        response = await user.sign_in("x")
    assert response.status_code == 401 and "The name or the password is wrong" in response.text
    assert b"hunter2" not in csms.written() and "hunter2" not in str(await csms.items("/audit"))


async def test_a_form_from_elsewhere_changes_nothing(csms):
    async with signed_in(csms) as user, signed_in(csms) as other:
        for fields, headers in (
            ({"_csrf": ""}, {}),
            ({"_csrf": other.csrf}, {}),
            ({}, {"Sec-Fetch-Site": "same-site"}),
        ):
            assert (await user.do("PUT", "/tokens/FORGED", fields, headers=headers)).status_code == 403
        assert (await csms.request("GET", "/tokens/FORGED")).status_code == 404
        assert (await user.do("PUT", "/tokens/FORGED")).is_success
    async with stranger(csms, user.name) as again:
        assert (await again.client.post("/sign-in", data={"name": user.name, "password": PASSWORD})).status_code == 403


@pytest.mark.parametrize(
    ("role", "statuses"), [("read_only", [403, 403, 403]), ("support", [200, 403, 403]), ("admin", [200] * 3)]
)
async def test_a_role_bounds_what_a_user_can_do_and_the_trail_names_them(csms, role, statuses):
    async with signed_in(csms, role) as user:
        answers = [
            await user.do("PUT", f"/tokens/{role}"),
            await user.do("PUT", f"/stations/{role}"),
            await user.client.get("/users"),
        ]
        assert [answer.status_code for answer in answers] == statuses
        assert ("Add card" in (await user.page("/cards")).text) == (role != "read_only")
        assert ("/users" in (await user.page("/")).links) == (role == "admin")
    [entry] = await csms.items(f"/audit?actor={user.name}&target=stations/{role}")
    assert entry["outcome"] == ("done" if role == "admin" else "refused")


async def test_a_new_role_holds_at_once_and_a_removed_user_is_signed_out(csms):
    async with signed_in(csms) as user:
        await csms.api("PATCH", f"/users/{user.name}", {"role": "read_only"})
        assert (await user.do("PUT", "/tokens/A1")).status_code == 403
        await csms.api("DELETE", f"/users/{user.name}")
        await csms.api("POST", "/users", {"name": user.name, "password": PASSWORD})
        assert (await user.client.get("/")).is_redirect


async def test_signing_out_ends_the_sign_in_on_the_server(csms):
    async with signed_in(csms) as user:
        kept = dict(user.client.cookies)
        await user.post("/sign-out")
        user.client.cookies = kept
        assert (await user.client.get("/")).is_redirect


async def test_changing_a_password_needs_the_old_one_and_signs_out_elsewhere(csms):
    async with signed_in(csms, "read_only") as user, stranger(csms, user.name) as laptop:
        await laptop.sign_in()
        new = {"new": "a longer new one", "again": "a longer new one"}
        assert (await user.post("/profile/password", new | {"old": "a guess"})).status_code == 403
        weak = await user.post("/profile/password", {"old": PASSWORD, "new": "short", "again": "short"})
        assert "12 to 256 characters" in weak.json()["detail"]
        assert (await user.post("/profile/password", new | {"old": PASSWORD})).is_success
        assert [(await each.client.get("/")).status_code for each in (user, laptop)] == [200, 303]


@pytest.mark.parametrize(("headers", "status"), [({}, 200), ({"X-Console": "live"}, 303)])
async def test_a_click_keeps_a_sign_in_alive_and_a_page_that_refreshes_itself_does_not(csms, headers, status):
    async with signed_in(csms) as user:
        with time_machine.travel(now() + timedelta(hours=11)) as traveller:
            assert (await user.client.get("/cards", headers=headers)).status_code == 200
            traveller.shift(timedelta(hours=2))
            assert (await user.client.get("/cards")).status_code == status


async def test_a_page_that_refreshes_itself_is_told_that_its_user_is_signed_out(csms):
    assert (await csms.client.get("/cards", headers={"X-Console": "live"})).status_code == 401


async def test_users_are_kept_from_the_command_line(csms, monkeypatch, capsys):
    monkeypatch.setenv("CSMS_HTTP__LISTEN", csms.url.removeprefix("http://"))
    monkeypatch.setenv("CSMS_HTTP__API_KEY", API_KEY)

    async def run(*words, typed=""):
        def command():
            with pytest.raises(SystemExit) as ending:
                main(["users", *words])
            return ending.value.code

        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return await asyncio.to_thread(command), "".join(capsys.readouterr())

    assert (await run("add", "Zoë", "--role", "support", typed="the first password\r\n"))[0] == 0
    status, said = await run("add", "ZOË", typed=PASSWORD)
    assert status == 1 and "There is a user zoë already" in said
    assert (await run("password", "zoë", typed=f"{PASSWORD}\n"))[0] == 0
    assert "zoë is now admin" in (await run("role", "zoë", "admin"))[1]
    async with stranger(csms, "zoë") as user:
        assert (await user.sign_in()).is_redirect
    assert "zoë" in (await run("list"))[1]
    await run("remove", "zoë")
    assert (await csms.request("GET", "/users/zoë")).status_code == 404
