"""Where sessions stop, with seeded cars and chargers on a clock of their own."""

import random
from dataclasses import dataclass
from decimal import Decimal

import pytest

from csms.core.authorization import Limits
from csms.features.session_limits.forecast import Figures, Forecast, Step


@dataclass
class Charge:
    """A car that takes `ramp` seconds to reach `watts`, and tapers to a quarter between `taper_wh` and twice that."""

    watts: float
    rated_w: int
    interval: int
    ramp: float
    taper_wh: float
    tells_power: bool
    answers: bool
    stop_takes: int
    limits: Limits
    dearer_after: float

    @classmethod
    def seeded(cls, seed, kind, answers):
        dice = random.Random(seed)
        rated = dice.choice([3700, 11_000, 22_000, 50_000, 150_000, 350_000])
        watts = rated * dice.uniform(0.4, 1)
        wh = int(min(60_000, watts * dice.uniform(1 / 30, 1)))
        limits = Limits(energy_wh=wh) if kind == "energy" else Limits(cost=Decimal(wh // 15) / 100)
        ramp, interval = dice.uniform(5, 40) if rated > 22_000 else 3, dice.choice([10, 60, 300, 900])
        taper, dearer = wh * dice.uniform(0.5, 2), wh / watts * 3600 * dice.uniform(0.3, 2)
        return cls(
            watts, rated, interval, ramp, taper, dice.random() < 0.5, answers, dice.randint(1, 3), limits, dearer
        )

    def power(self, second, wh):
        return self.watts * min(1, second / self.ramp) * min(1, max(0.25, 1.75 - 0.75 * wh / self.taper_wh))

    def price(self, start, end, wh):
        """0.50 a kWh and later 0.80, and 1.20 an hour."""
        late = min(1, max(0, end - self.dearer_after) / max(end - start, 1e-9))
        return wh * (0.5 + 0.3 * late) / 1000 + 1.2 * (end - start) / 3600

    def miss(self, forecast):
        """Return how far beyond its limit the session stops, as a share of the limit."""
        wh = cost = read_wh = read_cost = 0
        read_at, power_w, look_at, answer_at, off_at, second = 0, None, 0, None, None, 0

        def ahead(seconds, energy_wh):
            return read_cost + self.price(read_at, second + seconds, float(energy_wh) - read_wh)

        while second != off_at:
            more = self.power(second + 0.5, wh) / 3600
            wh, cost, second = wh + more, cost + self.price(second, second + 1, more), second + 1
            if second % self.interval == 0 or second == answer_at:
                if self.tells_power or second - read_at >= 5:
                    power_w = self.power(second, wh) if self.tells_power else (wh - read_wh) * 3600 / (second - read_at)
                read_at, read_wh, read_cost, look_at = second, int(wh), cost, second
            if off_at is None and second >= look_at:
                figures = Figures(
                    read_at, Decimal(read_wh), power_w, True, self.rated_w, second, second - read_at, ahead
                )
                step = forecast.step(second, self.limits, figures)
                look_at = second + round(step.wait)
                off_at = second + self.stop_takes if step.stop else None
                answer_at = second + 1 if step.ask and self.answers else answer_at
        return (wh / self.limits.energy_wh if self.limits.energy_wh else cost / float(self.limits.cost)) - 1


@pytest.mark.parametrize("kind", ["energy", "cost"])
def test_a_station_that_gives_readings_on_request_stops_at_the_limit(kind):
    assert max(abs(Charge.seeded(seed, kind, True).miss(Forecast(0))) for seed in range(30)) < 0.015


@pytest.mark.parametrize("kind", ["energy", "cost"])
def test_any_other_station_is_stopped_between_its_readings(kind):
    misses = [Charge.seeded(seed, kind, False).miss(Forecast(0)) for seed in range(30)]
    assert sorted(map(abs, misses))[20] < 0.02 and min(misses) > -1 / 6


def figures(**given):
    return Figures(0, Decimal(0), None, True, 350_000, 0, 0, None)._replace(**given)


@pytest.mark.parametrize(
    ("rated_w", "wh", "stop_at"),
    [(350_000, 2000, 65), (22_000, 1000, 490), (22_000, 3000, 965), (22_000, 11_000, 1800)],
)
def test_with_no_reading_a_slow_car_is_supposed_until_none_can_be_expected(rated_w, wh, stop_at):
    forecast, limits, silent = Forecast(0), Limits(energy_wh=wh), figures(rated_w=rated_w)
    assert next(second for second in range(0, 2000, 5) if forecast.step(second, limits, silent).stop) == stop_at


@pytest.mark.parametrize("paused", [{"flowing": False, "power_w": 350_000}, {"power_w": 0}])
def test_a_car_that_takes_nothing_is_not_stopped(paused):
    forecast, now = Forecast(0), figures(energy_wh=Decimal(1990), **paused)
    assert not any(forecast.step(second, Limits(energy_wh=2000), now).stop for second in range(0, 900, 5))


def test_after_a_restart_an_old_reading_is_asked_for_again_before_it_stops_a_session():
    forecast, limits, old = Forecast(0), Limits(energy_wh=5000), figures(energy_wh=Decimal(1000), power_w=50_000)
    assert forecast.step(600, limits, old) == Step(ask=True, wait=3)
    assert not forecast.step(601, limits, old._replace(read_at=601, energy_wh=Decimal(1500), power_w=0)).stop


def test_the_last_step_of_a_price_may_be_used_up():
    def whole_kwh(_, wh):
        return -(-int(wh) // 1000) * Decimal("0.50")

    def stop(wh):
        now = figures(energy_wh=Decimal(wh), power_w=11_000, cost=whole_kwh)
        return Forecast(0).step(0, Limits(cost=Decimal(3)), now).stop

    assert (stop(5001), stop(5990), stop(5995)) == (None, None, "cost")
