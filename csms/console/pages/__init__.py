"""A module for each section of the console."""

from csms.console.pages import (
    control,
    customers,
    entrance,
    home,
    locations,
    office,
    payments,
    roaming,
    search,
    sessions,
    stations,
    tariffs,
)

_DAILY = (entrance, home, search, stations, control, sessions, customers, payments)
ROUTERS = [section.router for section in (*_DAILY, locations, tariffs, roaming, office)]
