import random
from dataclasses import replace

import pytest

from csms.features.smart_charging.rules.allocator import Claim
from csms.features.smart_charging.rules.plan import DEFAULT, Grant, Member, Outlet, plan


def has(amps, **more):
    return Grant(amps, amps, **more)


def charging(name, grant=None, *, arrival=0, online=True, default=None, **more):
    outlet = Outlet(1, 32, Claim(32, arrival), grant or Grant(), **more)
    return Member(name, online, [outlet], default or has(0))


def test_a_newcomer_gets_only_what_is_free_until_the_other_has_come_down():
    assert plan(40, 0, [charging("A", has(32)), charging("B", arrival=1)]).orders == {("A", 1): 20, ("B", 1): 8}
    under_way = charging("A", has(32, ready=False))
    assert plan(40, 0, [under_way, charging("B", has(8))]).orders == {}
    assert plan(40, 0, [charging("A", has(20)), charging("B", has(8))]).orders == {("B", 1): 20}


@pytest.mark.parametrize("stuck", [{"online": False, "grant": has(32)}, {"grant": has(32, failing=True, ready=False)}])
def test_an_offline_or_refusing_station_keeps_its_share(stuck):
    assert plan(40, 0, [charging("A", **stuck), charging("B")]).orders == {("B", 1): 8}


def test_a_station_that_never_took_a_limit_counts_in_full():
    refusing = charging("A", Grant(failing=True, ready=False))
    assert plan(40, 0, [refusing, charging("B", has(20))]).orders == {("B", 1): 8}


def test_a_car_that_ignores_its_limit_counts_for_what_it_draws():
    assert plan(40, 0, [charging("A", has(20), overdraw=30), charging("B", has(20))]).orders == {("B", 1): 10}


def test_the_fallback_is_set_aside_for_each_free_evse_and_cut_to_fit():
    free = Member("B", True, [Outlet(1, 32), Outlet(2, 32)], has(8))
    assert plan(40, 8, [charging("A", default=has(8)), free]).orders == {("A", 1): 24}
    assert plan(20, 8, [charging("A"), free]).fallback == 6
    assert plan(17, 8, [charging("A"), free]).fallback == 0


@pytest.mark.parametrize("stuck", [{"online": False}, {"grant": has(30, failing=True, ready=False)}])
def test_the_fallback_gives_way_to_a_share_that_cannot_be_lowered(stuck):
    def orders(limit):
        other = charging("B", has(10), default=has(10))
        return plan(limit, 10, [charging("A", **{"grant": has(30)} | stuck), other]).orders

    assert (orders(37)["B", DEFAULT], orders(37)["B", 1]) == (7, 7)
    assert orders(32) == {("B", DEFAULT): 0, ("B", 1): 0}


def test_without_a_default_an_evse_counts_in_full_once_a_car_could_start_unseen():
    def other_gets(online, plugged):
        bare = Member("B", online, [Outlet(1, 32, plugged=plugged)], Grant(failing=True, ready=False))
        return plan(40, 0, [charging("A"), bare]).orders["A", 1]

    assert [other_gets(True, False), other_gets(True, True), other_gets(False, False)] == [32, 8, 8]


class Site:
    """Stations that really hold profiles, beside what the planner was told about them."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.limit, self.fallback = self.random.randint(10, 90), self.random.choice([0, 0, 6, 10])
        self.ratings = {(name, evse): self.random.choice([16, 32]) for name in "ABC" for evse in (1, 2)}
        self.online = dict.fromkeys("ABC", True)
        self.real = {(name, DEFAULT): 0 for name in "ABC"}
        self.grants = {key: has(0) for key in self.real}
        self.claims, self.cars, self.sent, self.clock = {}, set(), {}, 0

    def load(self):
        return sum(min(self.real.get(key, self.real[key[0], DEFAULT]), self.ratings[key]) for key in self.cars)

    def members(self):
        return [
            Member(name, online, [self.outlet((name, evse)) for evse in (1, 2)], self.grants[name, DEFAULT])
            for name, online in self.online.items()
        ]

    def step(self):
        made = plan(self.limit, self.fallback, self.members())
        for key, amps in made.orders.items():
            grant = self.grants.get(key, Grant())
            self.sent[key] = amps, grant.held
            self.grants[key] = replace(grant, held=max(grant.held, amps), ready=False)
        return made

    def outlet(self, key):
        return Outlet(key[1], self.ratings[key], self.claims.get(key), self.grants.get(key, Grant()))

    def answer(self, key, outcome):
        amps, held_before = self.sent.pop(key)
        if outcome in ("accepted", "answer lost"):
            self.real[key] = amps
        held = held_before if outcome == "refused" else self.grants[key].held
        failed = replace(self.grants[key], held=held, failing=True, ready=True)
        self.grants[key] = has(amps) if outcome == "accepted" else failed

    def come_or_go(self, key):
        if key in self.cars:
            self.cars.remove(key)
            self.real.pop(key, None)
            self.sent.pop(key, None)
        else:
            self.cars.add(key)
        if self.online[key[0]]:
            self.hear(key)

    def hear(self, key):
        self.clock += 1
        if key not in self.real:
            for known in (self.claims, self.grants, self.sent):
                known.pop(key, None)
        if key in self.cars:
            self.claims.setdefault(key, Claim(self.ratings[key], self.clock, self.random.randint(0, 1)))

    def set_online(self, name, online):
        for key in [key for key in self.sent if key[0] == name]:
            self.answer(key, self.random.choice(["request lost", "answer lost"]))
        self.online[name] = online
        for evse in (1, 2) if online else ():
            self.hear((name, evse))

    def anything(self):
        roll, key = self.random.random(), self.random.choice(list(self.ratings))
        if roll < 0.2:
            self.come_or_go(key)
        elif roll < 0.27:
            self.set_online(key[0], not self.online[key[0]])
        elif self.sent:
            outcome = self.random.choices(["accepted", "refused", "request lost", "answer lost"], [7, 1, 1, 1])[0]
            self.answer(self.random.choice(list(self.sent)), outcome)


@pytest.mark.parametrize("seed", range(40))
def test_the_limit_holds_whatever_happens_and_the_site_settles_afterwards(seed):
    site = Site(seed)
    for _ in range(150):
        site.step()
        site.anything()
        assert site.load() <= site.limit

    for name in site.online:
        site.set_online(name, True)
    for _ in range(8):
        made = site.step()
        for key in list(site.sent):
            site.answer(key, "accepted")
            assert site.load() <= site.limit
    assert not made.orders
    assert site.real == made.targets | {(name, DEFAULT): made.fallback for name in "ABC"}


@pytest.mark.parametrize("seed", range(20))
def test_a_new_limit_is_kept_as_far_as_the_stations_can_be_reached(seed):
    site = Site(seed)
    for _ in range(5):
        for _ in range(25):
            site.step()
            site.anything()
        site.limit = site.random.randint(0, 90)
        for _ in range(8):
            site.step()
            for key in list(site.sent):
                site.answer(key, "accepted")
        away = [member for member in site.members() if not member.online]
        assert site.load() <= max(site.limit, sum(member.total for member in away))
