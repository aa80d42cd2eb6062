"""Why a session is doubted, with the figures that the operator needs to rule on it."""

from datetime import timedelta

from chassis.clock import timestamp
from csms.core.ledger.capacity import Excess
from csms.core.ledger.meter_summary import MeterSummary
from csms.core.ledger.session import Flag


def explain(flag: Flag, summary: MeterSummary | None) -> str:
    """Without a summary, as when the readings were deleted for their age, there is only the flag's own reason."""
    figures = _figures(flag, summary) if summary else None
    return f"{flag.reason} {figures}" if figures else flag.reason


def _figures(flag: Flag, summary: MeterSummary) -> str | None:
    if flag is Flag.ENERGY_IMPOSSIBLE and summary.excess:
        return _excess(summary.excess)
    if flag is Flag.ENERGY_AFTER_STOP and (last := summary.rose_to):
        more = last.register - summary.energy.readings[-1].register
        total = _kwh(summary.energy.mwh + more)
        return f"They show {_kwh(more)} more by {timestamp(last.at)}, which would make {total}."
    if flag in (Flag.CLOCK_CORRECTED, Flag.CLOCK_WRONG) and (offset := summary.clock_offset):
        return f"It was {_duration(abs(offset))} {'ahead' if offset > timedelta() else 'behind'}."
    return None


def _excess(excess: Excess) -> str:
    reported = f"It reports {_kwh(excess.mwh)} in {_duration(excess.span)}"
    if not excess.max_power_w:
        return f"{reported}, and the EVSE has no rating on record."
    return f"{reported}, and the EVSE is on record with {round(excess.max_power_w / 1000, 1):g} kW."


def _kwh(mwh: int) -> str:
    return f"{mwh / 1e6:.3f}".rstrip("0").removesuffix(".") + " kWh"


def _duration(span: timedelta) -> str:
    if (seconds := round(span.total_seconds())) < 60:
        return f"{seconds} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)
