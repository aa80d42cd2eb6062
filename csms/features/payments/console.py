"""The console's pages of payments by QR code."""

from fastapi import Response

from chassis.clock import now
from csms.console import Console, ConsoleRequest, MenuEntry, Panel, SignedIn, Values, create_page_router
from csms.features.payments.payment import State
from csms.features.payments.refunds import WATCH_PENDING, WATCH_SENT

router = create_page_router()

# As long as a refund is followed.
_PROBLEMS_WITHIN = WATCH_PENDING + WATCH_SENT


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.payments", "console_templates")
    console.routers.append(router)
    console.menu.append(MenuEntry("Customers", 140, "Payments", "/payments", icon="payment", needs="/payments"))
    console.panels += [
        Panel("overview/home.html", "attention", "payments/overview_problems.html", _problems, order=30),
        Panel("search.html", "results", "payments/search_result.html", _search, order=10),
        Panel("stations/now.html", "aside", "payments/qr_code.html", _qr_code),
    ]


@router.get("/payments")
async def list_payments(request: SignedIn) -> Response:
    await request.enter_site(**request.params("station"))
    only = request.params("station", "state", "problem") | request.period()
    payments, states = await request.api.page("payments", **only), [each.value for each in State]
    return await request.render("payments/list.html", live=True, payments=payments, states=states, only=only)


@router.get("/payments/{id}")
async def show_payment(request: SignedIn, id: str) -> Response:
    return await request.render("payments/show.html", live=True, payment=await request.api.get("payments", id))


async def _problems(request: ConsoleRequest, page: Values) -> Values:
    since = f"{now().date() - _PROBLEMS_WITHIN}T00:00Z"
    return {"payments": await request.api.items("payments", limit=3, problem="true", since=since)}


async def _search(request: ConsoleRequest, page: Values) -> Values:
    text = page["q"]
    return {"payment": await request.api.find("payments", text) if text and "/" not in text else None}


async def _qr_code(request: ConsoleRequest, page: Values) -> Values:
    station = page["station"]
    return {"web_payment": station["web_payment"] and await request.api.find("stations", station["id"], "web-payment")}
