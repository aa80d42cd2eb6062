"""Asks every provider about one vehicle at once, without showing any of them its MAC."""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import structlog

from chassis.service import Tasks
from csms.core.authorization import AuthorizationRequest, AuthorizationResult
from csms.core.autocharge.providers import InputForm, Listing, Provider, ProviderError
from csms.core.customers import VehicleStatus
from csms.core.tokens import Mac
from roaming.oprf import Blinding, InvalidElementError, blind

GRACE_SECONDS = 0.25
_LONG_AGO = datetime.min.replace(tzinfo=UTC)

log = structlog.get_logger()


@dataclass(slots=True, eq=False)
class Answer:
    """One provider's answers so far."""

    provider: Provider
    vid: str | None = None
    listing: Listing | None = None
    result: AuthorizationResult | None = None
    done: bool = False

    @property
    def granted(self) -> bool:
        return self.listing is not None and self.listing.status is VehicleStatus.GRANTED

    @property
    def allowed(self) -> bool:
        return self.result is not None and self.result.accepted


def choose(offers: Sequence[Answer]) -> Answer | None:
    """Return the offer to charge under. The driver's latest consent is the best guess at what they want now."""
    return max(offers, key=lambda offer: (offer.listing and offer.listing.granted_at) or _LONG_AGO, default=None)


class Poll:
    def __init__(
        self, providers: Sequence[Provider], request: AuthorizationRequest, tasks: Tasks, *, authorize: bool
    ) -> None:
        self.answers = [Answer(provider) for provider in providers if provider.available]
        self.winner: Answer | None = None
        self._request, self._tasks, self._authorize = request, tasks, authorize
        self._waiting = len(self.answers)
        self._enough = asyncio.Event()
        for provider in providers:
            if not provider.available:
                request.note(provider.name, "sign", "skipped, because it keeps failing")

    async def run(self, mac: Mac, timeout: float) -> None:
        """Return when all have answered, shortly after the first has allowed the vehicle, or at the timeout."""
        if not self.answers:
            return
        deadline = asyncio.get_running_loop().time() + timeout
        blindings: dict[InputForm, Blinding] = {}
        for answer in self.answers:
            if (form := answer.provider.input_form) not in blindings:
                blindings[form] = blind(form.of(mac))
            self._tasks.spawn(self._ask(answer, blindings[form], deadline), name="Autocharge request")
        await self._enough.wait()
        self.winner = choose([answer for answer in self.answers if answer.allowed])
        for answer in self.answers:
            if not answer.done:
                self._request.note(answer.provider.name, "wait", "no answer yet when the decision was due")
            self._report_if_outvoted(answer)

    async def _ask(self, answer: Answer, blinding: Blinding, deadline: float) -> None:
        provider, note = answer.provider, self._request.note
        step, since, failure = "sign", time.monotonic(), None
        try:
            async with asyncio.timeout_at(deadline):
                vid = blinding.finalize(await provider.sign(blinding.element)).hex()
                listing = await provider.find(vid)
                answer.vid, answer.listing = vid, listing
                note(provider.name, step, f"listed as {listing.status}" if listing else "not on its list", since)
                if listing and answer.granted and self._authorize:
                    step, since = "authorize", time.monotonic()
                    answer.result = await provider.authorize(listing, self._request)
                    note(provider.name, step, answer.result.outcome, since)
        except TimeoutError:
            failure = "no answer in time"
        except InvalidElementError:
            failure = "its answer is not a point of the curve"
        except ProviderError as error:
            failure = str(error)
        except Exception:
            log.exception("asking about a vehicle failed", provider=provider.name)
            note(provider.name, step, "failed on our side", since)
        finally:
            self._finish(answer)
        if failure:
            note(provider.name, step, failure, since)
        provider.note_health(failure)

    def _finish(self, answer: Answer) -> None:
        answer.done = True
        self._waiting -= 1
        if not self._waiting:
            self._enough.set()
        elif answer.allowed:
            asyncio.get_running_loop().call_later(GRACE_SECONDS, self._enough.set)
        self._report_if_outvoted(answer)

    def _report_if_outvoted(self, answer: Answer) -> None:
        if self.winner and answer is not self.winner and answer.listing and answer.result and answer.allowed:
            self._request.note(answer.provider.name, "conflict", f"told that {self.winner.provider.name} was chosen")
            notice = answer.provider.report_conflict(answer.listing, answer.result, self._request)
            self._tasks.spawn(notice, name="conflict notice")
