"""The core's pages, with a module for each section."""

from csms.console.pages import (
    commands,
    customers,
    edit_questions,
    locations,
    search,
    sessions,
    several,
    static,
    stations,
    tariffs,
)
from csms.console.shell import Console
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenReader
from csms.store.vehicles import Vehicles


def add_pages(console: Console, tokens: TokenReader, vehicles: Vehicles, ids: StoredIds) -> None:
    console.routers += [static.router, edit_questions.router, search.routes(tokens, vehicles, ids)]
    for section in (stations, several, commands, sessions, customers, locations, tariffs):
        section.add_pages(console)
