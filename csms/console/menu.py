"""The console's sections."""

from typing import NamedTuple


class Entry(NamedTuple):
    """It is shown to those who may read the API's route `needs`. `key` follows `g` on the keyboard."""

    label: str
    path: str
    icon: str
    needs: str
    key: str | None = None
    also: tuple[str, ...] = ()

    def holds(self, path: str) -> bool:
        return "/" + path.split("/")[1] in (self.path, *self.also)


MENU = {
    "": (
        Entry("Overview", "/", "overview", "/overview", "o"),
        Entry("Stations", "/stations", "station", "/stations", "s", ("/several-stations", "/failed-connections")),
        Entry("Sessions", "/sessions", "session", "/sessions", "e", ("/reservations",)),
        Entry("Review", "/review", "review", "/sessions", "r"),
        Entry("Plug-ins", "/plug-ins", "plug", "/decisions", "p"),
    ),
    "Customers": (
        Entry("Accounts", "/accounts", "account", "/accounts", "a"),
        Entry("Cards", "/cards", "card", "/tokens", "c"),
        Entry("Vehicles", "/vehicles", "vehicle", "/vehicles", "v"),
        Entry("Payments", "/payments", "payment", "/payments"),
    ),
    "Network": (
        Entry("Locations", "/locations", "location", "/locations", "l", ("/new-location",)),
        Entry("Tariffs", "/tariffs", "tariff", "/tariffs", "t", ("/new-tariff",)),
        Entry("Maintenance", "/templates", "sliders", "/templates", "m", ("/drift", "/firmware")),
        Entry("Partners", "/partners", "partner", "/partners"),
        Entry("Hub", "/hub", "hub", "/hub"),
    ),
    "Office": (
        Entry("Import and export", "/data", "table", "/totals", "i"),
        Entry("Access", "/users", "shield", "/users", None, ("/keys", "/audit", "/webhooks")),
    ),
}
