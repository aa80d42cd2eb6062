"""The pages of the OCPI partners."""

from fastapi import Response

from csms.console import Console, ConsoleRequest, MenuEntry, Panel, SignedIn, Values, create_page_router
from csms.core.autocharge.providers import InputForm

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.ocpi")
    console.routers.append(router)
    console.menu.append(MenuEntry("Network", 240, "Partners", "/partners", icon="partner", needs="/partners"))
    console.panels.append(Panel("overview/home.html", "attention", "ocpi/overview_partners.html", _partners, order=20))
    console.panels.append(Panel("search.html", "results", "ocpi/search_result.html", _search, order=30))


@router.get("/partners")
async def list_partners(request: SignedIn) -> Response:
    return await request.render("ocpi/list.html", live=True, partners=await request.api.page("partners"))


@router.get("/partners/{id}")
async def show_partner(request: SignedIn, id: str) -> Response:
    return await request.render(
        "ocpi/show.html",
        live=True,
        partner=await request.api.get("partners", id),
        owed=await request.api.get("partners", id, "owed"),
        outbox=await request.api.page("partners", id, "outbox", **request.params("refused")),
        input_forms=[form.value for form in InputForm],
    )


async def _partners(request: ConsoleRequest, page: Values) -> Values:
    return {"partners": await request.api.items("partners")}


async def _search(request: ConsoleRequest, page: Values) -> Values:
    text = page["q"].casefold()
    partners = await request.api.items("partners") if text else []
    return {"partners": [each for each in partners if text in f"{each['id']} {each['name'] or ''}".casefold()][:10]}
