"""What all the pages under /pay share: their frame, their addresses, and the cookie that leads back to them."""

import re
from collections.abc import Sequence
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from chassis.web import create_templates
from csms.features.payments.codes import Secrets
from csms.features.payments.payment import Payment, State
from csms.features.payments.views import Screen
from csms.settings import Settings

COOKIE = "payments"
COOKIE_DAYS = 90
_REMEMBERED = 8
_LINK = re.compile(r"[a-z2-7]{32}")


class Site:
    def __init__(self, settings: Settings, keys: Secrets) -> None:
        self._keys, self._settings = keys, settings
        self._public = urlsplit(f"{settings.http.base_url}/pay")
        self._templates = create_templates("csms.features.payments")
        # Read now, and not while serving.
        for name in self._templates.list_templates():
            self._templates.get_template(name)

    def path(self, payment: Payment) -> str:
        return self.link_path(self._keys.link(payment.id))

    def link_path(self, link: str) -> str:
        """Return "" for what cannot be a payment's link."""
        return f"{self._public.path}/p/{link}" if _LINK.fullmatch(link) else ""

    def url(self, payment: Payment) -> str:
        return self._public._replace(path=self.path(payment)).geturl()

    def links(self, request: Request) -> list[str]:
        """Return the links that this browser remembers."""
        return _LINK.findall(request.cookies.get(COOKIE, ""))[:_REMEMBERED]

    def remember(self, response: Response, payment: Payment, own: list[Payment]) -> None:
        kept = [payment, *(each for each in own if each.id != payment.id and _worth_keeping(each))]
        response.set_cookie(
            COOKIE,
            ".".join(self._keys.link(each.id) for each in kept[:_REMEMBERED]),
            max_age=COOKIE_DAYS * 86_400,
            path=self._public.path,
            secure=self._public.scheme == "https",
            httponly=True,
        )

    def render(
        self, screen: Screen, payment: Payment | None = None, *, place: str = "", own: Sequence[Payment] = ()
    ) -> Response:
        payments = self._settings.payments
        frame = {
            "operator": self._settings.operator.name,
            "seller": payments.seller,
            "support": payments.support,
            "root": self._public.path,
            "home": self._public.netloc + self._public.path,
            "demo": (payment.provider if payment else payments.provider) == "demo",
            "view": screen.view,
            "refresh": screen.refresh,
            "place": place,
            "url": self.path(payment) if payment else "",
            "reference": payment.id if payment and payment.state is not State.OPEN else "",
            "own": [(self.path(each), _label(each)) for each in own if _worth_keeping(each)],
        }
        page = self._templates.get_template(f"{screen.template}.html").render(frame | dict(screen.context))
        return HTMLResponse(page, screen.status)


def _worth_keeping(payment: Payment) -> bool:
    return payment.session_id is not None or not (payment.state.final or payment.state is State.OPEN)


def _label(payment: Payment) -> str:
    return f"{payment.created_at:%d %b %Y}, {payment.station_id}: {'receipt' if payment.state.final else 'under way'}"
