"""Where CPOs send the results of our commands and charging profiles."""

from sqlalchemy import update

from chassis.database import Database
from roaming.emsp.commands import Commands
from roaming.emsp.tables import sessions
from roaming.ocpi.exchange import Call
from roaming.ocpi.models import ActiveChargingProfile, CommandResult, Interface, ProfileResult
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import NotFoundError


def serve_command_results(server: OcpiServer, db: Database, commands: Commands) -> None:
    route = server.route

    @route("POST", "commands", Interface.SENDER, "{name}/{id}")
    async def command_result(call: Call) -> None:
        told = call.parse(CommandResult)
        await commands.take_result(call.partner, call.path["id"], told.result, message=told.message)

    @route("POST", "chargingprofiles", Interface.SENDER, "{name}/{id}")
    async def profile_result(call: Call) -> None:
        told = call.parse(ProfileResult)
        await commands.take_result(call.partner, call.path["id"], told.result, profile=told.profile)

    @route("PUT", "chargingprofiles", Interface.SENDER, "{session_id}")
    async def active_profile(call: Call) -> None:
        theirs = sessions.c.cpo.in_(call.partner.parties) & (sessions.c.id == call.path["session_id"].upper())
        change = update(sessions).where(theirs).values(active_profile=call.parse(ActiveChargingProfile).to_json())
        if not await db.write(lambda tx: tx.execute(change)):
            raise NotFoundError("session")
