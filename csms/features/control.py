"""Puts the parts of this package to work."""

from functools import partial

from csms.api import commands
from csms.commands import station_jobs
from csms.commands.events import CallEnded, Reported
from csms.core.events import SessionChanged, StationChanged, StationsConnected
from csms.features import housekeeping, state
from csms.features.configuration import inventory, templates
from csms.features.firmware import api, serving
from csms.features.local_list import updates
from csms.features.reports.handlers import Reports
from csms.features.reservations.store import Reservations
from csms.features.session_limits.costs import CostTeller
from csms.features.session_limits.limits import LimitKeeper
from csms.features.smart_charging import installed_profiles
from csms.services import Services


def install(services: Services) -> None:
    events, runner = services.events, station_jobs.Errands(services)
    Reports(services).install()
    Reservations(services).install(runner)
    LimitKeeper(services).install(runner)
    CostTeller(services).install()
    updates.install(services, runner)
    templates.install(services, runner)
    serving.install(services)

    for learner in (inventory, installed_profiles):
        events.during(CallEnded, learner.learn_from_call)
        events.during(Reported, learner.learn_from_report)
    events.during(SessionChanged, installed_profiles.forget_ended)
    events.during(StationsConnected, lambda tx, event: station_jobs.hasten(tx, event.ids))
    events.during(StationChanged, partial(housekeeping.forget_station, services))

    for module in (commands, state, api):
        services.api.include_router(module.routes(services))
    services.jobs.every("forget old commands and reports", 3600, partial(housekeeping.forget_old, services))
    services.tasks.spawn(runner.run(), name="errands")
