"""Driving a charger by a script, or line by line from standard input."""

import asyncio
import contextlib
import queue
import sys
import threading
from collections.abc import AsyncIterator, Callable, Iterator

from simulators.charger import Charger
from simulators.errors import SimulatorError
from simulators.script import COMMANDS, Run, Step, parse_line
from simulators.terminal import narrate, qr_code

_PROMPT = "> "


def command_list() -> str:
    return "\n".join(f"{name} {arguments}\n    {summary}" for name, (arguments, summary, _) in COMMANDS.items())


class Shell:
    def __init__(self) -> None:
        self._prompting = False
        self._typed: Callable[[], str] = str
        self._shown: str | None = None

    def say(self, text: str) -> None:
        self._above_prompt(narrate, text)

    async def run_script(self, charger: Charger, steps: list[tuple[int, Step]]) -> None:
        async with self._running(charger) as run:
            for line, step in steps:
                try:
                    await step(run)
                except SimulatorError as error:
                    raise SimulatorError(f"line {line}: {error}") from None
                self._show_qr(run)
            if charger.queued:
                self.say(f"{charger.queued} transaction messages were never delivered")

    async def converse(self, charger: Charger) -> None:
        with contextlib.suppress(ImportError):
            import readline

            self._typed = readline.get_line_buffer
        async with self._running(charger) as run:
            print("Try: plug 0A1B2C3D4E5F, tap CARD1, charge 5 kWh, unplug. Also: help, quit.")
            async for line in self._lines():
                if line.strip().lower() in ("quit", "exit"):
                    return
                if line.strip().lower() in ("help", "?"):
                    print(command_list())
                    continue
                try:
                    for step in parse_line(line):
                        await step(run)
                except SimulatorError as error:
                    self.say(f"error: {error}")

    @contextlib.asynccontextmanager
    async def _running(self, charger: Charger) -> AsyncIterator[Run]:
        async def follow_qr(run: Run) -> None:
            while True:
                self._show_qr(run)
                await asyncio.sleep(0.25)

        async with charger:
            run = Run(charger, self.say)
            following = asyncio.create_task(follow_qr(run))
            try:
                yield run
            finally:
                following.cancel()
                await asyncio.wait([following])

    def _show_qr(self, run: Run) -> None:
        url = run.charger.qr_url(run.evse) if run.shows_qr else None
        if url and url != self._shown:
            self._above_prompt(lambda text: print(text, flush=True), qr_code(url))
        self._shown = url

    def _above_prompt(self, write: Callable[[str], None], text: str) -> None:
        if self._prompting:
            sys.stdout.write("\r\x1b[K")
        write(text)
        if self._prompting:
            # After Enter, readline's buffer still holds the line that was sent.
            print(_PROMPT + ("" if self._typed().endswith("\n") else self._typed()), end="", flush=True)

    async def _lines(self) -> AsyncIterator[str]:
        loop = asyncio.get_running_loop()
        lines: asyncio.Queue[str | None] = asyncio.Queue()
        turns: queue.SimpleQueue[bool] = queue.SimpleQueue()

        def read() -> None:
            with contextlib.suppress(EOFError, UnicodeDecodeError):
                while turns.get():
                    loop.call_soon_threadsafe(lines.put_nowait, input(_PROMPT))
            loop.call_soon_threadsafe(lines.put_nowait, None)

        # A daemon, since nothing can interrupt input().
        threading.Thread(target=read, daemon=True).start()
        with _terminal_restored():
            while True:
                self._prompting = True
                turns.put(True)
                try:
                    line = await lines.get()
                finally:
                    self._prompting = False
                if line is None:
                    return
                yield line


@contextlib.contextmanager
def _terminal_restored() -> Iterator[None]:
    """Ctrl-C would otherwise leave the terminal as readline had it, with no echo."""
    if sys.platform == "win32":
        yield
        return
    import termios

    settings = termios.tcgetattr(sys.stdin)
    try:
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, settings)
