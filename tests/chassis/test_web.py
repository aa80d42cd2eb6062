import asyncio
import json
from datetime import timedelta
from decimal import Decimal

import httpx
import pytest
from fastapi import Depends, Request
from hypothesis import given
from hypothesis import strategies as st

from chassis.apiclient import ApiClient
from chassis.cli import create_cli, print_table, run_cli
from chassis.clock import now
from chassis.database import StorageError
from chassis.errors import UserError
from chassis.service import listen
from chassis.settings import Address, HttpSettings, StorageSettings
from chassis.web import (
    Page,
    PageRequest,
    Paging,
    ProblemError,
    RequestModel,
    allow_body,
    bearer,
    create_app,
    create_router,
    parse_json,
    serve,
)
from tests.support.queues import JOBS, open_database

KEY = "a-key-of-enough-length"
JSON = {"content-type": "application/json"}


class Price(RequestModel):
    amount: Decimal


def make_app():
    async def is_right(key):
        return key == KEY

    app, router = create_app("test"), create_router(prefix="/api/v1", dependencies=[Depends(bearer(is_right))])
    allow_body(app, "/api/v1/upload", 3 << 20)

    @router.post("/price")
    async def price(body: Price) -> str:
        return str(body.amount)

    @router.post("/upload")
    async def upload(request: Request) -> int:
        return len(await request.body())

    @router.get("/fail/{how}")
    async def fail(how: str) -> None:
        raise {"storage": StorageError("hunter2"), "conflict": ProblemError(409, "It is offline.")}[how]

    @router.get("/numbers")
    async def numbers(paging: Paging) -> Page[int]:
        (last,) = paging.after(int) or (-1,)
        return paging.page(range(2500)[last + 1 :], key=int, item=int)

    app.include_router(router)
    return app


@pytest.fixture
async def http():
    listener = listen(Address("127.0.0.1", 0))
    settings = HttpSettings(api_key=KEY).bound_to(listener)
    async with serve(make_app(), listener):
        yield settings


@pytest.fixture
async def client(http):
    headers = {"authorization": f"bearer {KEY}"}
    async with httpx.AsyncClient(base_url=http.base_url + "/api/v1", headers=headers, trust_env=False) as client:
        yield client


async def test_every_refusal_is_a_problem_that_quotes_no_value(client):
    async def endless():
        for _ in range(17):
            yield b" " * 65536

    def price(content, headers=JSON):
        return client.post("/price", content=content, headers=headers)

    cases = [
        (price(b'{"amount": "hunter2"}'), 422, "amount: Input should be a valid decimal"),
        (price(b'{"amount": 1, "amuont": "hunter2"}'), 422, "amuont: Unknown field"),
        (price(b'{"amount": hunter2'), 400, "not valid JSON"),
        (price(b'{"amount": 1}', {"content-type": "text/plain"}), 415, "Content-Type"),
        (price(rb'{"amount": "\ud800"}'), 400, "surrogate"),
        (price(rb'{"amount": "\u0000"}'), 400, "NUL"),
        (price(b'{"amount": "\xed\xa0\x80"}'), 400, "UTF-8"),
        (price(b'{"amount": NaN}'), 400, "not finite"),
        (price(b'{"amount": 1e999999}'), 400, "not finite"),
        (price(b"[" * 100_000), 400, "nested"),
        (price(b" " * (1 << 20) + b"1"), 413, "1048576"),
        (price(endless()), 413, "1048576"),
        (price(b"[" + b"0," * 100_000 + b"0]"), 413, "100000 values"),
        (client.post("/price", data={"amount": "%" * 100_001}), 413, "100000 escaped"),
        (client.get("/fail/a%00"), 400, "NUL"),
        (client.get("/numbers?cursor=%ED%A0%80"), 400, "UTF-8"),
        (client.get("/numbers?cursor=hunter2"), 422, "cursor"),
        (client.get("/numbers?limit=1001"), 422, "limit"),
        (client.get("/numbers", headers={"authorization": "Bearer hunter2"}), 401, "wrong"),
        (client.get("/hunter2"), 404, "Not Found"),
        (client.get("/fail/storage"), 503, "database"),
        (client.get("/fail/hunter2"), 500, "log"),
    ]
    for request, status, cause in cases:
        response = await request
        assert (response.status_code, response.json()["status"]) == (status, status), response.text
        assert cause in response.json()["detail"] and "hunter2" not in response.text
        assert response.headers["content-type"] == "application/problem+json"
        assert response.headers["x-content-type-options"] == "nosniff"


async def test_numbers_stay_exact_and_an_upload_may_be_larger(client):
    response = await client.post("/price", content=b'{"amount": 0.10000000000000000000010}', headers=JSON)
    assert response.json() == "0.10000000000000000000010"
    assert (await client.post("/upload", content=b"\0" * (2 << 20))).json() == 2 << 20


def test_the_description_has_problems_for_errors():
    document = make_app().openapi()
    assert list(document["paths"]["/api/v1/price"]["post"]["responses"]["422"]["content"]) == [
        "application/problem+json"
    ]
    assert "HTTPValidationError" not in json.dumps(document)


TEXT = st.text(st.sampled_from('\\"u0d8[{😀') | st.characters(codec="utf-8", min_codepoint=1))


@given(st.recursive(TEXT | st.integers(), lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=10))
def test_sound_json_is_never_refused(value):
    value = [value, "\\u0000 NaN " + "[" * 50]
    assert parse_json(json.dumps(value).encode()) == value


@pytest.mark.parametrize("descending", [False, True])
async def test_paging_visits_each_row_once_though_times_tie(empty_database_url, tmp_path, descending):
    start = now()
    rows = [{"name": f"n{n}", "due_at": start + timedelta(microseconds=n // 4)} for n in range(9)]
    async with open_database(empty_database_url, tmp_path) as db:
        await db.write(lambda tx: tx.execute(JOBS.insert(), rows))
        seen, cursor = [], None
        for _ in range(3):
            page = await PageRequest(3, cursor).fetch(
                db, JOBS.select(), JOBS.c.due_at, JOBS.c.name, item=lambda row: row.name, descending=descending
            )
            seen, cursor = seen + page.items, page.next
    assert (seen, cursor) == (sorted((row["name"] for row in rows), reverse=descending), None)


async def test_a_command_reads_all_pages_and_shows_the_servers_explanation(http):
    def command():
        with ApiClient(http, StorageSettings()) as api:
            assert list(api.items("/numbers")) == list(range(2500))
            assert list(api.items("/numbers", limit=1001)) == list(range(1001))
            with pytest.raises(UserError, match=r"^It is offline\.$"):
                api.get("/fail/conflict")

    await asyncio.to_thread(command)


def test_a_user_error_ends_a_command_with_one_line(capsys):
    app = create_cli("Test.")

    @app.command()
    def show():
        print_table([{"id": "a\x1b[2J", "cost": {"incl_vat": "1.20"}}, {"id": "b"}], ["id", "cost.incl_vat"])
        raise UserError("no such station")

    with pytest.raises(SystemExit) as end:
        run_cli(app, ["show"])
    assert end.value.code == 1
    assert capsys.readouterr() == ("ID     COST INCL VAT\na?[2J  1.20\nb      -\n", "error: no such station\n")
