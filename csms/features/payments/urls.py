"""The secret URL of a payment's page, and the cookie in which a browser remembers its payments."""

import re
from urllib.parse import urlsplit

from fastapi import Request, Response

from csms.features.payments.derived_secrets import DerivedSecrets
from csms.features.payments.payment import Payment, State
from csms.features.payments.store import PaymentStore

COOKIE = "payments"
COOKIE_DAYS = 90
_REMEMBERED = 8
_LINK = re.compile(r"[a-z2-7]{32}")


class PaymentUrls:
    """A link is the last part of the URL of a payment's page. `root` is the public URL of /pay."""

    def __init__(self, base_url: str, secrets: DerivedSecrets, store: PaymentStore) -> None:
        self.root = urlsplit(f"{base_url}/pay")
        self._secrets, self._store = secrets, store

    def path(self, payment: Payment) -> str:
        return self.link_path(self._secrets.link(payment.id))

    def link_path(self, link: str) -> str:
        """Return "" for what cannot be a payment's link."""
        return f"{self.root.path}/p/{link}" if _LINK.fullmatch(link) else ""

    def url(self, payment: Payment) -> str:
        return self.root._replace(path=self.path(payment)).geturl()

    async def find(self, link: str) -> Payment | None:
        return next(iter(await self._store.by_links([link])), None)

    async def remembered(self, request: Request) -> list[Payment]:
        """Return this browser's payments that are under way or have a receipt, newest first."""
        found = await self._store.by_links(_LINK.findall(request.cookies.get(COOKIE, ""))[:_REMEMBERED])
        return [each for each in found if each.session_id or not (each.state.final or each.state is State.OPEN)]

    def remember(self, response: Response, payment: Payment, earlier: list[Payment]) -> None:
        kept = [payment, *(each for each in earlier if each.id != payment.id)]
        response.set_cookie(
            COOKIE,
            ".".join(self._secrets.link(each.id) for each in kept[:_REMEMBERED]),
            max_age=COOKIE_DAYS * 86_400,
            path=self.root.path,
            secure=self.root.scheme == "https",
            httponly=True,
        )
