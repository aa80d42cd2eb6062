"""The next safe steps from the limits that stations have to those that they should have.

A station counts for the most that it may draw by any profile that could be in force. That rises before a higher
limit is sent, and falls only once a lower one is accepted, so no lost answer, crash or order of arrival can overload
the site.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from csms.features.smart_charging.rules.allocator import FLOOR, Claim, allocate

DEFAULT = 0
"""In place of an EVSE's number: the station's default profile."""

Key = tuple[str, int]


@dataclass(frozen=True, slots=True)
class Grant:
    """What we know of one profile in a station."""

    amps: int | None = None
    """The limit that it last accepted. None: it may have no such profile."""
    held: int = 0
    """The highest limit that may be in force."""
    failing: bool = False
    """It refused or did not answer the last time."""
    ready: bool = True
    """Nothing is under way, and no retry is being waited for."""


@dataclass(frozen=True, slots=True)
class Outlet:
    evse: int
    rating: int
    claim: Claim | None = None
    """That of its session, if it has one."""
    grant: Grant = Grant()
    plugged: bool = False
    overdraw: int = 0
    """What its car was seen to draw in spite of a lower limit."""


@dataclass(frozen=True, slots=True)
class Member:
    station: str
    online: bool
    outlets: Sequence[Outlet]
    default: Grant = Grant()

    def reserved(self, outlet: Outlet) -> int:
        """Return the most that the outlet may draw before we can do anything about it."""
        # Its session may end and another begin unseen, so the default counts even beside a lower TxProfile.
        amps = max(outlet.grant.held, self.default.held)
        no_default = self.default.amps is None
        if outlet.claim:
            # A station that refuses to limit a session is not trusted to apply its default to it either.
            unlimited = outlet.grant.amps is None and (no_default or outlet.grant.failing)
        else:
            unlimited = no_default and outlet.plugged
        if unlimited or (no_default and not self.online):
            amps = outlet.rating
        return max(min(amps, outlet.rating), outlet.overdraw)

    @property
    def total(self) -> int:
        return sum(self.reserved(outlet) for outlet in self.outlets)

    def with_grant(self, evse: int, grant: Grant) -> "Member":
        if evse == DEFAULT:
            return replace(self, default=grant)
        return replace(self, outlets=[replace(o, grant=grant) if o.evse == evse else o for o in self.outlets])


@dataclass(frozen=True, slots=True)
class Plan:
    fallback: int
    targets: dict[Key, int]
    """Where each session's limit is heading."""
    orders: dict[Key, int] = field(default_factory=dict)
    """The limits to send now. They are safe in any order, and whichever of them arrive."""


def plan(limit: int, fallback_amps: int, members: Sequence[Member]) -> Plan:
    fallback = _affordable(limit, fallback_amps, members)
    result = Plan(fallback, _targets(limit, fallback, members))
    room = limit - sum(member.total for member in members)
    current = {member.station: member for member in members if member.online}

    steps = [(member.station, DEFAULT, member.default, fallback) for member in current.values()]
    sessions = [
        (claim, each, member) for member in current.values() for each in member.outlets if (claim := each.claim)
    ]
    for _, outlet, member in sorted(sessions, key=lambda each: (-each[0].priority, each[0].arrival)):
        steps.append((member.station, outlet.evse, outlet.grant, result.targets[member.station, outlet.evse]))

    for station, evse, grant, target in steps:
        if not grant.ready:
            continue
        member = current[station]
        amps = _within(member, evse, grant, target, room)
        if grant.amps == grant.held == amps and not grant.failing:
            continue
        result.orders[station, evse] = amps
        current[station] = member.with_grant(evse, replace(grant, held=max(grant.held, amps)))
        room -= current[station].total - member.total
    return result


def _affordable(limit: int, fallback_amps: int, members: Sequence[Member]) -> int:
    """Return the default limit, cut so that every EVSE could start on it at once, beside what cannot be lowered."""
    fixed = [_beyond_reach(member, outlet) for member in members for outlet in member.outlets]
    most = min(fallback_amps, limit // max(len(fixed), 1))
    return next((amps for amps in range(most, FLOOR - 1, -1) if sum(max(amps, each) for each in fixed) <= limit), 0)


def _beyond_reach(member: Member, outlet: Outlet) -> int:
    """Return what the outlet counts for whatever we send."""
    deaf = (outlet.grant if outlet.claim else member.default).failing
    if deaf or outlet.overdraw or not member.online:
        return member.reserved(outlet)
    return min(member.default.held, outlet.rating) if member.default.failing else 0


def _targets(limit: int, fallback: int, members: Sequence[Member]) -> dict[Key, int]:
    claims: dict[Key, Claim] = {}
    stuck: dict[Key, int] = {}
    failing: dict[Key, Claim] = {}
    for member in members:
        default = max(fallback, member.default.held) if member.default.failing else fallback
        for outlet in member.outlets:
            key, least = (member.station, outlet.evse), min(default, outlet.rating)
            if not member.online:
                stuck[key] = member.reserved(outlet)
            elif outlet.claim is None:
                stuck[key] = max(least, member.reserved(outlet) if member.default.failing else outlet.grant.held)
            elif outlet.grant.failing or outlet.overdraw:
                stuck[key] = max(least, member.reserved(outlet))
                failing[key] = replace(outlet.claim, least=least)
            else:
                claims[key] = replace(outlet.claim, least=least)
    supply = limit - sum(stuck.values())
    targets = allocate(supply, claims)
    if failing:
        # Nobody is lowered for a station that does not listen. It is offered its fair share, if that is no more.
        fair = allocate(supply + sum(stuck[key] for key in failing), claims | failing)
        targets |= {key: min(fair[key], stuck[key]) for key in failing}
    mosts = {key: claim.most for key, claim in (claims | failing).items()}
    return {key: _usable(min(amps, mosts[key])) for key, amps in targets.items()}


def _within(member: Member, evse: int, grant: Grant, target: int, room: int) -> int:
    """Return as much of `target` as is surely no raise, or else fits in the site beside all that others count for."""
    has = max(grant.amps or 0, member.default.amps or 0)
    for amps in range(target, FLOOR - 1, -1):
        if amps <= has or member.with_grant(evse, Grant(amps, amps)).total - member.total <= room:
            return amps
    return 0


def _usable(amps: int) -> int:
    return amps if amps >= FLOOR else 0
