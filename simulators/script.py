"""The language of `csms-sim charger`: one line in, one step out. A whole script is checked before any of it runs."""

import asyncio
import difflib
import json
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from simulators.charger import Charger
from simulators.errors import SimulatorError
from simulators.faults import read_fault
from simulators.options import Car
from simulators.station.journal import printable
from simulators.station.tokens import vehicle_token

MAX_SCRIPT_BYTES = 1024 * 1024
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_STATUSES = [
    "Available",
    "Preparing",
    "Charging",
    "SuspendedEV",
    "SuspendedEVSE",
    "Finishing",
    "Reserved",
    "Unavailable",
    "Faulted",
]
_UNITS = {"kwh": ("kwh", 1), "wh": ("kwh", 0.001), "min": ("minutes", 1), "h": ("minutes", 60), "%": ("soc", 1)}
_CAR = {"soc": "soc", "battery": "battery_kwh", "kw": "max_kw", "phases": "phases"}


@dataclass
class Run:
    """What the steps of one run share."""

    charger: Charger
    say: Callable[[str], None]
    evse: int = 1
    verdict: str | None = None
    shows_qr: bool = False


Step = Callable[[Run], Awaitable[object]]
_Parser = Callable[[str], Step]
COMMANDS: dict[str, tuple[str, str, _Parser]] = {}
"""By name: the arguments, what it does, and its parser."""


def _command(name: str, arguments: str, summary: str) -> Callable[[_Parser], _Parser]:
    def register(parser: _Parser) -> _Parser:
        COMMANDS[name] = arguments, summary, parser
        return parser

    return register


def decode(content: bytes) -> str:
    if len(content) > MAX_SCRIPT_BYTES:
        raise SimulatorError(f"a script holds at most {MAX_SCRIPT_BYTES} bytes")
    import chardet  # slow to load, and most commands read no script

    found = chardet.detect(content.rstrip(b"\x1a"), max_bytes=MAX_SCRIPT_BYTES, include_encodings=_ENCODINGS)
    return content.decode(found["encoding"] or "utf-8", "replace")


def parse(script: str) -> list[tuple[int, Step]]:
    """Return each step with the number of its line."""
    steps = []
    for number, line in enumerate(script.rstrip("\x1a").splitlines(), 1):
        try:
            steps += [(number, step) for step in parse_line(line)]
        except SimulatorError as error:
            raise SimulatorError(f"line {number}: {error}") from None
    if not steps:
        raise SimulatorError("the script has no commands: give `wait` for a charger that only stays connected")
    return steps


def parse_line(line: str) -> list[Step]:
    # In a JSON string, neither a semicolon nor a hash means anything.
    pieces = re.findall(r'#.*|(?:"(?:\\.|[^"\\])*+"|\\"|[^;#])++', line)
    return [_parse_command(piece.strip()) for piece in pieces if piece.strip() and not piece.startswith("#")]


def _parse_command(text: str) -> Step:
    name, rest = [*text.split(None, 1), ""][:2]
    if name.lower() not in COMMANDS:
        close = difflib.get_close_matches(name.lower(), COMMANDS, 1)
        advice = f"did you mean {close[0]}?" if close else f"the commands are {', '.join(COMMANDS)}"
        raise SimulatorError(f"there is no command {name[:40]!r}: {advice}")
    arguments, _, parser = COMMANDS[name.lower()]
    try:
        if rest and not arguments:
            raise ValueError
        return parser(rest)
    except (ValueError, KeyError, OverflowError, RecursionError):
        raise SimulatorError(f"cannot read {text[:60]!r}: write {name.lower()} {arguments}".rstrip()) from None


def _number(text: str) -> float:
    # A comma may mark decimals or thousands, so it is refused and not guessed at.
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?|\.[0-9]+", text):
        raise ValueError
    return float(text)


def _word(text: str) -> str:
    (word,) = text.split()
    return word


def clock_offset(text: str) -> timedelta:
    """From a signed number of seconds, or the ISO date or time that the clock is to show now."""
    try:
        if re.fullmatch(r"0|[+-][0-9]{1,10}", text):
            return timedelta(seconds=int(text))
        at = datetime.fromisoformat(text)
        if not 1900 <= at.year <= 2200:
            raise ValueError
    except ValueError:
        raise SimulatorError(
            f"a clock is set by signed seconds (-3600) or an ISO date from 1900 to 2200 (1970-01-01), not {text[:40]!r}"
        ) from None
    return (at if at.tzinfo else at.replace(tzinfo=UTC)) - datetime.now(UTC)


@_command("plug", "[MAC] [soc=20] [battery=75] [kw=150] [phases=3]", "Plug in a car, which shows its MAC if given.")
def _plug(text: str) -> Step:
    words = re.sub(r"\s*=\s*", "=", text).split()
    options = {_CAR[w.partition("=")[0].lower()]: _number(w.partition("=")[2]) for w in words if "=" in w}
    phases = options.pop("phases", 3)
    car = Car(phases=int(phases) if phases == int(phases) else 0, **options)
    mac = "".join(word for word in words if "=" not in word) or None
    if mac:
        vehicle_token(mac)

    async def plug(run: Run) -> None:
        run.verdict = await run.charger.plug_in(mac, evse=run.evse, car=car)

    return plug


@_command("tap", "CARD", "Show a card, to start or to stop.")
def _tap(text: str) -> Step:
    card = _word(text).strip("\"'")

    async def tap(run: Run) -> None:
        run.verdict = await run.charger.tap(card, evse=run.evse)

    return tap


@_command("pin", "PIN", "Type a PIN, to start or to stop.")
def _pin(text: str) -> Step:
    pin = _word(text)

    async def enter(run: Run) -> None:
        run.verdict = await run.charger.enter_pin(pin, evse=run.evse)

    return enter


@_command("contract", "EMAID FILE", "Have the car show an eMAID, with the certificate chain in a PEM file.")
def _contract(text: str) -> Step:
    emaid, name = text.split(None, 1)
    try:
        with open(name.strip("\"'"), "rb") as file:
            certificate = decode(file.read(MAX_SCRIPT_BYTES + 1))
    except OSError as error:
        raise SimulatorError(f"cannot read the certificate in {name}: {error.strerror}") from None

    async def present(run: Run) -> None:
        run.verdict = await run.charger.present_contract(emaid, certificate, evse=run.evse)

    return present


@_command("charge", "[10.5 kWh | 500 Wh | 30 min | 2 h | 80 %]", "Charge that much at once, or until full.")
def _charge(text: str) -> Step:
    target: dict[str, float] = {}
    if text:
        amount, unit = re.split(r"\s*(?=[a-z%])", text.lower(), maxsplit=1)
        target[_UNITS[unit][0]] = _number(amount) * _UNITS[unit][1]

    async def charge(run: Run) -> None:
        wh = await run.charger.charge(
            target.get("kwh"), minutes=target.get("minutes"), soc=target.get("soc"), evse=run.evse
        )
        run.say(f"EVSE {run.evse}: charged {wh / 1000:.3f} kWh")

    return charge


_command("stop", "", "Press the stop button.")(lambda _: lambda run: run.charger.stop(evse=run.evse))
_command("unplug", "", "Unplug the car.")(lambda _: lambda run: run.charger.unplug(evse=run.evse))


@_command("evse", "NUMBER", "Act on this EVSE from now on.")
def _evse(text: str) -> Step:
    number = int(text)

    async def choose(run: Run) -> None:
        run.charger.evse(number)
        run.evse = number

    return choose


@_command("expect", "VERDICT", "Fail unless the last token that was shown got this verdict, such as Accepted.")
def _expect(text: str) -> Step:
    wanted = _word(text)

    async def expect(run: Run) -> None:
        if (run.verdict or "").lower() != wanted.lower():
            raise SimulatorError(f"expected {wanted}, but the verdict was {run.verdict or 'never given'}")

    return expect


@_command("until", "STATUS [SECONDS]", "Wait for a status such as Charging, for 30 s unless told.")
def _until(text: str) -> Step:
    name, seconds = text.split() if len(text.split()) > 1 else (text, "30")
    status = next((status for status in _STATUSES if status.lower() == name.lower()), None)
    if status is None:
        raise SimulatorError(f"the status must be one of {', '.join(_STATUSES)}")
    timeout = _number(seconds)
    return lambda run: run.charger.until(lambda: run.charger.evse(run.evse).status == status, timeout=timeout)


@_command("wait", "[SECONDS]", "Keep obeying the CSMS that long, or until stopped.")
def _wait(text: str) -> Step:
    seconds = _number(text.lower().removesuffix("s").strip()) if text else None
    return lambda _: asyncio.Event().wait() if seconds is None else asyncio.sleep(seconds)


_command("offline", "", "Lose the network, and queue transaction messages.")(lambda _: lambda r: r.charger.go_offline())
_command("online", "", "Reconnect and deliver the queue.")(lambda _: lambda run: run.charger.go_online())


@_command("reboot", "[forget]", "Lose power. With forget, running transactions are never stopped.")
def _reboot(text: str) -> Step:
    forget = {"": False, "forget": True}[text.lower()]
    return lambda run: run.charger.reboot(forget=forget)


@_command("power-off", "[forget]", "Lose power, until online boots it again.")
def _power_off(text: str) -> Step:
    forget = {"": False, "forget": True}[text.lower()]
    return lambda run: run.charger.power_off(forget=forget)


@_command("fault", "NAME[=VALUE|=off]", "Misbehave in one more way, or no longer.")
def _fault(text: str) -> Step:
    name, value = read_fault(text)

    async def switch(run: Run) -> None:
        setattr(run.charger.faults, name, value)

    return switch


@_command("retransmit", "on|off", "Send each transaction message twice.")
def _retransmit(text: str) -> Step:
    if text.lower() not in ("on", "off"):
        raise ValueError
    return _fault(f"retransmit={text}")


@_command("clock", "-3600 | 1970-01-01 | 0", "Put the clock out by seconds, or to a date, or right.")
def _clock(text: str) -> Step:
    clock_offset(text)

    async def put(run: Run) -> None:
        run.charger.faults.clock_offset = clock_offset(text)

    return put


@_command("error", "CODE|none", "Break the EVSE with a 1.6 error code such as GroundFailure, or mend it.")
def _error(text: str) -> Step:
    code = None if text.lower() == "none" else _word(text)
    return lambda run: run.charger.set_error(code, evse=run.evse)


@_command("call", "ACTION [JSON]", "Send any request, unchecked, and print the answer.")
def _call(text: str) -> Step:
    action, body = text.split(None, 1) if len(text.split()) > 1 else (_word(text), "{}")
    payload = json.loads(body)

    async def call(run: Run) -> None:
        run.say(f"{action}: {json.dumps(await run.charger.call(action, payload))}")

    return call


@_command("qr", "[on|off]", "Show the payment QR code, anew whenever it rotates.")
def _qr(text: str) -> Step:
    on = {"": True, "on": True, "off": False}[text.lower()]

    async def switch(run: Run) -> None:
        run.shows_qr = on
        if on and run.charger.qr_url(run.evse) is None:
            run.say("no QR code yet: it appears once the CSMS has set up web payment")

    return switch


@_command("status", "", "Print what the station and the EVSE are doing.")
def _status(_: str) -> Step:
    async def status(run: Run) -> None:
        charger, state = run.charger, run.charger.evse(run.evse)
        facts = [
            state.status + (" (held for a payment)" if state.held else ""),
            f"{state.energy_wh / 1000:.3f} kWh",
            f"{state.power_w / 1000:.1f} kW",
            f"{state.current_a:.1f} of {state.limit_a:.1f} A",
            "no car" if state.soc is None else f"battery {state.soc:.0f} %",
            f"{'online' if charger.online else 'offline'} with {charger.queued} queued",
        ]
        run.say(printable(f"EVSE {run.evse}: {', '.join([*facts, *charger.display])}"))

    return status
