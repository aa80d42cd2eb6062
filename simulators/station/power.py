"""The flow of energy: what each car draws under the limits, and what the meter reads."""

import asyncio
import math
import time
from typing import TYPE_CHECKING

from simulators.errors import SimulatorError
from simulators.options import demand_w
from simulators.station.evse import VOLTS, Evse, Sample

if TYPE_CHECKING:
    from simulators.station.station import Station

ENERGY = "Energy.Active.Import.Register"
UNITS = {
    ENERGY: "Wh",
    "Power.Active.Import": "W",
    "Power.Offered": "W",
    "Current.Import": "A",
    "Current.Offered": "A",
    "Voltage": "V",
    "SoC": "Percent",
}
# IEC 61851 has no way to signal less to a car.
MIN_AMPS = 6
_STEP_SECONDS = 15
_MAX_MINUTES = 7 * 24 * 60


class Power:
    def __init__(self, station: "Station") -> None:
        self._station = station

    def share(self) -> None:
        """Set every EVSE's power from its car's demand, its own limit and the station's."""
        station, profiles = self._station, self._station.profiles
        now = station.clock.now()
        wanted: list[tuple[float, Evse]] = []
        for evse in station.evses:
            transaction, car = evse.transaction, evse.car
            limit = profiles.evse_limit(evse.id, now, transaction.started if transaction else now)
            evse.phases = min(car.phases if car else 3, limit.phases if limit else 3)
            evse.limit_a = min(profiles.max_amps, limit.amps(evse.phases) if limit else math.inf)
            evse.power_w = evse.offered_w = 0
            if car and transaction and transaction.grant and not transaction.refusal and evse.limit_a >= MIN_AMPS:
                per_amp = VOLTS * evse.phases
                wanted.append((min(evse.limit_a, demand_w(car, evse.soc, profiles.max_amps * per_amp) / per_amp), evse))
        cap = profiles.station_limit(now)
        left = cap.amps() if cap else math.inf
        while wanted and left / len(wanted) < MIN_AMPS:
            wanted.pop()
        for served, (amps, evse) in enumerate(sorted(wanted, key=lambda pair: pair[0])):
            fair = left / (len(wanted) - served)
            left -= min(amps, fair)
            evse.power_w = min(amps, fair) * VOLTS * evse.phases
            evse.offered_w = min(evse.limit_a, fair) * VOLTS * evse.phases

    def register(self, evse: Evse) -> int:
        return round(evse.register_wh * self._station.faults.meter_factor)

    def sample(self, evse: Evse, context: str, at: str) -> Sample:
        values = {
            ENERGY: self.register(evse),
            "Power.Active.Import": round(evse.power_w),
            "Power.Offered": round(evse.offered_w),
            "Current.Import": round(evse.current_a, 1),
            "Current.Offered": round(evse.offered_w / VOLTS / evse.phases, 1),
            "Voltage": VOLTS,
        }
        if dc_volts := self._station.faults.dc_volts:
            values |= {"Current.Import": round(evse.power_w / dc_volts, 1), "Voltage": dc_volts}
        if evse.car:
            values["SoC"] = int(evse.soc)
        controller = (
            "AlignedDataCtrlr.Measurands" if context == "Sample.Clock" else "SampledDataCtrlr.TxUpdatedMeasurands"
        )
        wanted = self._station.variables.members(controller)
        if edge := {"Transaction.Begin": "Started", "Transaction.End": "Ended"}.get(context):
            wanted = self._station.variables.members(f"SampledDataCtrlr.Tx{edge}Measurands")
        chosen = {name: values[name] for name in wanted if name in values}
        return Sample(
            at, context, chosen if chosen or edge else {ENERGY: values[ENERGY]}, 0 if dc_volts else evse.phases
        )

    def advance(self, evse: Evse, seconds: float, until_wh: float = math.inf) -> float:
        """Let time pass for one EVSE, stopping early at this register value. Return the seconds that passed."""
        transaction, car = evse.transaction, evse.car
        if not (transaction and transaction.grant and car):
            return 0
        limits = transaction.limits
        if limits.energy_wh is not None:
            until_wh = min(until_wh, transaction.start_wh + limits.energy_wh)
        if limits.seconds is not None:
            seconds = min(seconds, limits.seconds - transaction.seconds)
        passed = 0.0
        while passed < seconds and evse.register_wh < until_wh - 1e-6:
            step = min(_STEP_SECONDS, seconds - passed)
            room = min(until_wh - evse.register_wh, (100 - evse.soc) * car.battery_kwh * 10)
            energy = min(evse.power_w * step / 3600, room)
            passed += energy * 3600 / evse.power_w if evse.power_w and energy == room else step
            evse.register_wh += energy
            evse.soc += energy / car.battery_kwh / 10
            if evse.soc > 100 - 1e-9:
                evse.soc = 100
            self.share()
            if evse.soc == 100 and energy:
                break
        transaction.seconds += passed
        transaction.since_sample += passed
        return passed

    def report(self, evse: Evse) -> None:
        """Send the sample that is due, and stop at a limit that was reached."""
        station, transaction = self._station, evse.transaction
        if transaction is None or transaction.grant is None:
            return
        if 0 < self._interval() <= transaction.since_sample + 1e-6:
            transaction.since_sample = 0
            station.sessions.update(evse, "MeterValuePeriodic")
        for limit, reached, reason in (
            (transaction.limits.energy_wh, evse.register_wh - transaction.start_wh, "EnergyLimitReached"),
            (transaction.limits.seconds, transaction.seconds, "TimeLimitReached"),
            (transaction.limits.soc, evse.soc, "SOCLimitReached"),
            (transaction.limits.cost, transaction.cost or 0, "CostLimitReached"),
        ):
            if limit is not None and reached >= limit - 1e-6:
                station.sessions.end(evse, reason)

    async def fast_forward(
        self, evse: Evse, kwh: float | None, minutes: float | None, soc: float | None, timeout: float
    ) -> int:
        station, transaction, car = self._station, evse.transaction, evse.car
        if not (transaction and transaction.grant and car):
            raise SimulatorError(f"EVSE {evse.id} has no authorized transaction: plug in and authorize first")
        if not all(target is None or target >= 0 for target in (kwh, minutes, soc)) or (minutes or 0) > _MAX_MINUTES:
            raise SimulatorError(f"kwh, minutes and soc must be 0 or more, and minutes at most {_MAX_MINUTES}")
        first = evse.register_wh
        until_wh = first + min(
            math.inf if kwh is None else kwh * 1000,
            math.inf if soc is None else (soc - evse.soc) * car.battery_kwh * 10,
        )
        until_seconds = math.inf if minutes is None else transaction.seconds + minutes * 60
        deadline = time.monotonic() + timeout
        while (
            evse.transaction is transaction
            and evse.register_wh < until_wh - 1e-6
            and transaction.seconds < until_seconds - 1e-6
            and (minutes is not None or evse.soc < 100)
        ):
            if evse.power_w == 0 and minutes is None:
                if time.monotonic() > deadline:
                    raise SimulatorError(f"EVSE {evse.id} offered no power for {timeout:g} s")
                await asyncio.sleep(0.02)
                continue
            step = max(1, self._interval() - transaction.since_sample) if self._interval() else 60
            station.clock.catch_up(self.advance(evse, min(step, until_seconds - transaction.seconds), until_wh))
            self.report(evse)
            station.refresh()
            await asyncio.sleep(0)
            await station.backlog.settle()
            deadline = time.monotonic() + timeout
        if evse.transaction is transaction and transaction.since_sample and self._interval():
            # So that the CSMS knows of all that the caller was told.
            transaction.since_sample = 0
            station.sessions.update(evse, "MeterValuePeriodic")
            await station.backlog.settle()
        return round(evse.register_wh) - round(first)

    def _interval(self) -> float:
        return self._station.variables.number("SampledDataCtrlr.TxUpdatedInterval")
