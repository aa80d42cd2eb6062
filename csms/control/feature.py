"""Puts the parts of this package to work."""

from functools import partial

from csms.control import errands, housekeeping, inventory, offline_access, profiles, templates
from csms.control.api import commands, files, state
from csms.control.costs import CostTeller
from csms.control.events import CallEnded, Reported
from csms.control.files import serving
from csms.control.limits import LimitKeeper
from csms.control.reports import Reports
from csms.control.reservations import Reservations
from csms.core.events import SessionChanged, StationChanged, StationsConnected
from csms.services import Services


def install(services: Services) -> None:
    events, runner = services.events, errands.Errands(services)
    Reports(services).install()
    Reservations(services).install(runner)
    LimitKeeper(services).install(runner)
    CostTeller(services).install()
    offline_access.install(services, runner)
    templates.install(services, runner)
    serving.install(services)

    for learner in (inventory, profiles):
        events.during(CallEnded, learner.learn_from_call)
        events.during(Reported, learner.learn_from_report)
    events.during(SessionChanged, profiles.forget_ended)
    events.during(StationsConnected, lambda tx, event: errands.hasten(tx, event.ids))
    events.during(StationChanged, partial(housekeeping.forget_station, services))

    for module in (commands, state, files):
        services.api.include_router(module.routes(services))
    services.jobs.every("forget old commands and reports", 3600, partial(housekeeping.forget_old, services))
    services.tasks.spawn(runner.run(), name="errands")
