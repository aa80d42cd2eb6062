"""A signed-in user of the console, without a browser."""

import contextlib
from html.parser import HTMLParser

import httpx

from tests.support.csms import unique

PASSWORD = "correct horse battery"


class Page(HTMLParser):
    """What a page says and links to. `hidden` has the hidden fields of each of its forms."""

    def __init__(self, response):
        super().__init__()
        self.links, self.tags, self.hidden, self._words = [], [], [], []
        self.feed(response.text)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, given := dict(attributes)))
        if tag == "a":
            self.links.append(given["href"])
        elif tag == "form":
            self.hidden.append({})
        elif given.get("type") == "hidden" and "name" in given:
            self.hidden[-1][given["name"]] = given.get("value", "")

    def handle_data(self, data):
        self._words.append(data)


class User:
    def __init__(self, client, name):
        self.client, self.name, self.csrf = client, name, None

    async def sign_in(self, password=PASSWORD, **fields):
        [form] = Page(await self.client.get("/sign-in")).hidden
        response = await self.client.post("/sign-in", data=form | {"name": self.name, "password": password} | fields)
        if response.is_redirect:
            self.csrf = (await self.page("/profile")).hidden[0]["_csrf"]
        return response

    async def page(self, path):
        response = await self.client.get(path)
        assert response.status_code == 200, (path, response.status_code, response.text[-600:])
        return Page(response)

    async def post(self, path, fields=None, **options):
        """Send a form as the console's script does."""
        data = {"_csrf": self.csrf} | (fields or {})
        return await self.client.post(path, data=data, **{"headers": {"X-Console": "form"}} | options)

    async def do(self, method, path, fields=None, **options):
        return await self.post("/do", {"_method": method, "_path": path} | (fields or {}), **options)


def console_of(csms):
    return csms.app.http.state.console


def console_routes(csms):
    return [route for router in console_of(csms).routers for route in router.routes]


@contextlib.asynccontextmanager
async def stranger(csms, name):
    async with httpx.AsyncClient(base_url=csms.url, verify=False, trust_env=False, timeout=60) as client:
        yield User(client, name)


async def add_user(csms, role="admin"):
    return (await csms.api("POST", "/users", {"name": unique("u"), "role": role, "password": PASSWORD}))["name"]


@contextlib.asynccontextmanager
async def signed_in(csms, role="admin", **fields):
    async with stranger(csms, await add_user(csms, role)) as user:
        assert (await user.sign_in(**fields)).is_redirect
        yield user
