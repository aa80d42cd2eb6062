"""The reservations' page, and those of a station on its EVSEs."""

from fastapi import Response

from csms.console import Console, ConsoleRequest, Panel, SignedIn, Values, create_page_router
from csms.features.reservations.reservation import Status

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.reservations")
    console.routers.append(router)
    console.panels.append(Panel("sessions/list.html", "actions", "reservations/button.html", order=10))
    console.panels.append(Panel("stations/now.html", "evse", "reservations/evse.html", _active))


@router.get("/reservations")
async def list_reservations(request: SignedIn) -> Response:
    rows = await request.api.page("reservations", **request.params("station", "status"))
    statuses = [status.value for status in Status]
    return await request.render("reservations/list.html", live=True, reservations=rows, statuses=statuses)


async def _active(request: ConsoleRequest, page: Values) -> Values:
    return {"reservations": await request.api.items("reservations", station=page["station"]["id"], status="active")}
