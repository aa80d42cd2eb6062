import asyncio
from functools import partial

import pytest
from aiohttp import web
from structlog.testing import CapturingLogger
from yarl import URL

from roaming.ocpi import client as client_module
from roaming.ocpi import paging
from roaming.ocpi.client import Client, RejectedError, UnavailableError
from roaming.ocpi.discovery import DiscoveryError, discover
from roaming.ocpi.models import Interface, Vehicle
from roaming.ocpi.paging import EndlessError, IncompleteError, read_pages
from tests.support.peer import Peer, envelope


@pytest.fixture
async def client(peer):
    async with Client(peer.token, [peer.url]) as client:
        yield client


async def read(client, peer, **options):
    return [
        item
        async for page in read_pages(partial(client.request, "GET"), URL(f"{peer.url}/list"), **options)
        for item in page
    ]


def paged(peer, items, seen):
    offset = int(seen.query.get("offset", 0))
    link = {"Link": f'<{peer.url}/list?offset={offset + 2}>; rel="next"'} if offset + 2 < len(items) else {}
    return envelope(items[offset : offset + 2], headers=link | {"X-Total-Count": str(len(items))})


@pytest.mark.parametrize(
    ("http", "status", "error"),
    [
        (200, 2001, RejectedError),
        (404, 2004, RejectedError),
        (422, None, RejectedError),
        (200, 3000, UnavailableError),
        (200, None, UnavailableError),
        (401, 2000, UnavailableError),
        (404, None, UnavailableError),
        (429, 2000, UnavailableError),
        (302, None, UnavailableError),
    ],
)
async def test_a_refusal_is_told_from_an_outage(client, peer, http, status, error):
    peer.on("GET", "x", lambda _: envelope(status=status, http=http, headers={"Location": f"{peer.url}/versions"}))
    with pytest.raises(error, match=f"HTTP {http}"):
        await client.request("GET", URL(f"{peer.url}/x"))
    assert (client.error is None) == (error is RejectedError)


async def test_an_answer_that_drips_or_never_ends_is_cut_off(client, peer, monkeypatch):
    async def drip(seen):
        response = web.StreamResponse()
        await response.prepare(seen.request)
        for _ in range(500):
            await response.write(b" " * int(seen.last))
            await asyncio.sleep(0.01)
        return response

    monkeypatch.setattr(client_module, "RESPONSE_LIMIT", 2**20)
    peer.on("GET", "drip", drip)
    with pytest.raises(UnavailableError, match="no answer within"):
        await client.request("GET", URL(f"{peer.url}/drip/1"), timeout=0.1)
    with pytest.raises(UnavailableError, match="larger than 1 MiB"):
        await client.request("GET", URL(f"{peer.url}/drip/500000"))


async def test_no_item_is_skipped_when_the_list_shrinks_under_us(client, peer):
    items = list(range(7))

    def shrinking(seen):
        if len(peer.seen) == 2:
            del items[0]
        return paged(peer, items, seen)

    peer.on("GET", "list", shrinking)
    assert set(await read(client, peer)) == set(range(7))


async def test_a_page_that_is_too_large_is_asked_for_in_smaller_ones(client, peer, monkeypatch):
    monkeypatch.setattr(client_module, "RESPONSE_LIMIT", 3000)
    peer.on("GET", "list", lambda seen: ["x" * 1000] * int(seen.query["limit"]))
    assert [
        len(page) async for page in read_pages(partial(client.request, "GET"), URL(f"{peer.url}/list?limit=32"))
    ] == [2]
    monkeypatch.setattr(client_module, "RESPONSE_LIMIT", 500)
    with pytest.raises(UnavailableError, match="larger than"):
        await anext(read_pages(partial(client.request, "GET"), URL(f"{peer.url}/list?limit=32")))


async def test_endless_pages_hit_a_limit(client, peer):
    peer.on("GET", "list", lambda seen: paged(peer, list(range(100)), seen))
    with pytest.raises(EndlessError, match="more than 3 pages"):
        await read(client, peer, limit=3)
    peer.on("GET", "list", lambda seen: paged(peer, [0] * 100, seen))
    with pytest.raises(EndlessError, match="circle"):
        await read(client, peer, limit=3)
    peer.on("GET", "list", lambda _: envelope([1], headers={"Link": f'<{peer.url}/list>; rel="next"'}))
    with pytest.raises(EndlessError, match="circle"):
        await read(client, peer)


def sparse(peer, pages, total, path="list"):
    """A list whose every page links to a next one, even after the last."""

    def page(seen):
        at = int(seen.query.get("offset", 0))
        headers = {"Link": f'<{peer.url}/{path}?offset={at + 1}>; rel="next"'}
        return envelope(pages.get(at, []), headers=headers | ({} if total is None else {"X-Total-Count": str(total)}))

    return page


async def test_an_empty_page_with_a_link_is_not_the_last(client, peer, monkeypatch):
    monkeypatch.setattr(paging, "EMPTY_PAGE_LIMIT", 5)
    peer.on("GET", "list", sparse(peer, {1: ["a"], 4: ["b"]}, 2))
    assert await read(client, peer) == ["a", "b"]
    gap = sparse(peer, {}, 0)
    peer.on("GET", "list", lambda s: gap(s) if s.query.get("offset") == "1" else sparse(peer, {0: [1], 2: [2]}, 2)(s))
    assert await read(client, peer, limit=9) == [1, 2]
    # Its count says that the gap is not the end.
    peer.on("GET", "list", sparse(peer, {8: [*range(9)]}, 9))
    assert await read(client, peer) == [*range(9)]


@pytest.mark.parametrize(("pages", "total"), [({0: ["a"]}, None), ({0: ["a"]}, 3), ({}, 0)])
async def test_endless_empty_pages_are_no_whole_list(client, peer, monkeypatch, pages, total):
    monkeypatch.setattr(paging, "EMPTY_PAGE_LIMIT", 5)
    peer.on("GET", "list", sparse(peer, pages, total))
    with pytest.raises(EndlessError, match="5 empty pages"):
        await read(client, peer)
    peer.on("GET", "list", lambda _: envelope([], headers={"Link": f'<{peer.url}/list>; rel="next"'}))
    with pytest.raises(EndlessError, match="circle"):
        await read(client, peer)


async def test_the_same_objects_under_ever_new_links_and_dates_are_no_list(client, peer, monkeypatch):
    monkeypatch.setattr(paging, "STALE_PAGE_LIMIT", 3)
    peer.on("GET", "list", sparse(peer, {at: [{"uid": at % 2, "last_updated": at}] for at in range(9)}, None))
    with pytest.raises(EndlessError, match="3 pages in a row that bring no new object"):
        await read(client, peer)
    peer.on("GET", "list", sparse(peer, {at: [{"uid": at // 3, "type": at}] for at in range(9)}, 9))
    assert len(await read(client, peer)) == 9


async def test_a_list_without_links_is_read_by_its_count(client, peer):
    count = {"X-Total-Count": "5"}
    peer.on("GET", "list", lambda seen: envelope([*range(5)][int(seen.query.get("offset", 0)) :][:2], headers=count))
    assert await read(client, peer) == [0, 1, 2, 3, 4]
    peer.on("GET", "list", lambda _: envelope([0], headers=count))
    with pytest.raises(IncompleteError, match="counts 5, and gave 2"):
        await read(client, peer)


async def test_a_page_link_to_another_host_is_not_followed(client, peer):
    async with Peer().serving() as stranger:
        stranger.token = peer.token
        peer.on("GET", "list", lambda _: envelope([1], headers={"Link": f'<{stranger.url}/list>; rel="next"'}))
        with pytest.raises(RejectedError, match="own hosts"):
            await read(client, peer)
        assert stranger.seen == []


async def test_discovery_finds_out_that_a_partner_wants_its_token_plain(peer):
    peer.plain_token = True
    found = await discover(f"{peer.url}/versions", peer.token)
    assert found.plain_token and {endpoint.identifier for endpoint in found.endpoints} == set(peer.modules)


async def test_discovery_says_why_it_failed(peer):
    with pytest.raises(DiscoveryError, match="does not accept our token"):
        await discover(f"{peer.url}/versions", "wrong")
    peer.on("GET", "versions", lambda _: [{"version": "2.1.1", "url": peer.url}])
    with pytest.raises(DiscoveryError, match=r"offers 2\.1\.1"):
        await discover(f"{peer.url}/versions", peer.token)


async def test_a_call_carries_its_headers_and_keeps_an_id_in_its_place(cpo, peer):
    await cpo.partner.call("PUT", "sessions", Interface.RECEIVER, "..", "a/b c", body={})
    [seen] = peer.got("PUT", "sessions")
    assert seen.path == "sessions/%2E%2E/a%2Fb%20c"
    assert (seen.headers["OCPI-from-party-id"], seen.headers["OCPI-to-party-id"]) == ("CPO", "AAA")
    assert seen.headers["X-Request-ID"] and seen.headers["X-Correlation-ID"]


async def test_a_malformed_or_foreign_object_costs_its_page_nothing(cpo, peer):
    good = peer.owner | {"vehicle_id": "a" * 64, "contract_id": "C", "date_created": "2026-01-01T00:00:00Z"}
    peer.on("GET", "vehicles", lambda _: [7, good | {"vehicle_id": "short"}, good | {"party_id": "BBB"}, good])
    assert [page async for page in cpo.partner.pages("vehicles", Vehicle)] == [[Vehicle.parse(good)]]


async def test_a_list_of_malformed_objects_does_not_fill_the_log(cpo, peer, monkeypatch):
    monkeypatch.setattr("roaming.ocpi.partner.log", log := CapturingLogger())
    peer.on("GET", "vehicles", sparse(peer, {at: [{"id": at}] for at in range(30)}, 30, "vehicles"))
    assert not any([page async for page in cpo.partner.pages("vehicles", Vehicle)])
    assert [call.args for call in log.calls] == [("objects skipped",)] * 20
