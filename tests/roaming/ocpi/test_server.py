import base64

import pytest

from roaming.ocpi.models import Interface, Token
from tests.roaming.ocpi.test_models import TOKEN
from tests.support.peer import authorization


@pytest.fixture
def ask(cpo, peer):
    @cpo.server.route("PUT", "tokens", Interface.RECEIVER, "{country_code}/{party_id}/{uid}")
    async def put(call):
        token = call.parse(Token)
        call.require_same("uid", token.uid)
        return token

    @cpo.server.route("GET", "tokens", Interface.RECEIVER)
    async def numbers(call):
        page = call.page_request()
        return call.page(range(5)[page.offset :][: page.limit], 5)

    @cpo.server.route("POST", "tokens", Interface.RECEIVER)
    async def broken(call):
        raise RuntimeError("a secret")

    async def ask(method, path, headers=None, **options):
        url = path if path.startswith("http") else f"/ocpi/2.2.1/{path}"
        return await cpo.http.request(method, url, headers=authorization(peer.their_token) | (headers or {}), **options)

    return ask


async def test_tokens_are_accepted_in_every_encoding_and_stored_hashed(ask, cpo, peer):
    with_newline = base64.b64encode(f"{peer.their_token}\n".encode()).decode()
    values = [f"Token {peer.their_token}", f"token {with_newline}", "Token nope", f"Bearer {peer.their_token}", ""]
    answers = [await ask("GET", "tokens", {"Authorization": value}) for value in values]
    assert [answer.status_code for answer in answers] == [200, 200, 401, 401, 401]
    assert peer.their_token not in str(await cpo.db.all(cpo.partners.tables.partners.select()))


async def test_every_fault_gets_an_envelope_with_the_status_that_ocpi_wants(ask):
    cases = [
        ("PUT", "tokens/DE/AAA/04a1", {"json": TOKEN}, 200, 1000, "Success"),
        ("PUT", "tokens/DE/AAA/a%2Fb", {"json": TOKEN | {"uid": "a/b"}}, 200, 1000, "Success"),
        ("PUT", "tokens/DE/AAA/04A1", {"json": TOKEN | {"whitelist": 3}}, 200, 2001, "whitelist"),
        ("PUT", "tokens/DE/AAA/04A1", {"json": []}, 200, 2001, "Invalid Token"),
        ("PUT", "tokens/DE/AAA/other", {"json": TOKEN}, 200, 2001, "uid differs"),
        ("PUT", "tokens/DE/AAA/04A1", {"json": TOKEN | {"party_id": "BBB"}}, 200, 2001, "party_id"),
        ("PUT", "tokens/DE/BBB/04A1", {"json": TOKEN | {"party_id": "BBB"}}, 404, 2000, "not one of yours"),
        ("PUT", "tokens/DE/AAA/04A1", {"content": b"{"}, 400, 2001, "not valid JSON"),
        ("PUT", "tokens/DE/AAA/04A1", {"content": b"[" * 99}, 400, 2001, "nested"),
        ("PUT", "tokens/DE/AAA/04A1", {"content": b" " * 2**21}, 413, 2001, "body"),
        ("DELETE", "tokens/DE/AAA/04A1", {}, 405, 2000, "PUT"),
        ("GET", "tokens/DE/AAA/%FF", {}, 400, 2001, "UTF-8"),
        ("GET", "tokens?x=" + "x" * 9000, {}, 414, 2001, "URL"),
        ("GET", "nothing", {}, 404, 2000, "Unknown URL"),
        ("GET", "tokens?limit=-1", {}, 200, 2001, "limit"),
        ("GET", "tokens?date_from=soon", {}, 200, 2001, "date_from"),
        ("POST", "tokens", {}, 500, 3000, "The server failed"),
    ]
    for method, path, options, http, status, message in cases:
        answer = await ask(method, path, **options)
        assert (answer.status_code, answer.json().get("status_code")) == (http, status), (path, answer.text)
        assert message in answer.json()["status_message"] and answer.json()["timestamp"].endswith("Z")


async def test_ids_are_echoed_and_routing_is_turned_round(ask):
    sent = {"X-Request-ID": "r", "X-Correlation-ID": "c", "OCPI-from-party-id": "AAA", "OCPI-to-party-id": "CPO"}
    headers = (await ask("GET", "tokens", sent)).headers
    assert [headers[name] for name in sent] == ["r", "c", "CPO", "AAA"]


async def test_pages_link_on_and_repeat_their_filters(ask):
    url, pages = "tokens?limit=2&date_from=2026-01-01T00:00:00Z", []
    while url:
        assert "date_from" in url
        answer = await ask("GET", url)
        assert (answer.headers["X-Total-Count"], answer.headers["X-Limit"]) == ("5", "500")
        pages.append(answer.json()["data"])
        url = answer.links.get("next", {}).get("url")
    assert pages == [[0, 1], [2, 3], [4]]
