"""A station's local list, on the page of its settings."""

from csms.console import Console, ConsoleRequest, Panel, Values


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.local_list")
    console.panels.append(
        Panel("configuration/station.html", "main", "local_list/station_list.html", _local_list, order=20)
    )


async def _local_list(request: ConsoleRequest, page: Values) -> Values:
    station = "stations", page["station"]["id"]
    return {
        "local_list": await request.api.find(*station, "local-list"),
        "last_sent": await request.api.items(*station, "commands", name="send-local-list", limit=1),
    }
