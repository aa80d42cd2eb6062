"""The drivers of a vehicle. CPOs know one record of it, but everybody who charges it has their own answer."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, select

from chassis.database import Reader
from roaming.emsp.consent import next_update
from roaming.emsp.tables import vehicle_drivers
from roaming.ocpi.models import AutoChargeStatus

ASK_AGAIN_AFTER = timedelta(days=30)


class Answer(StrEnum):
    NONE = "none"
    NOT_NOW = "not_now"
    ON = "on"
    OFF = "off"
    DO_NOT_ASK = "do_not_ask"


_STATUSES = {Answer.ON: AutoChargeStatus.GRANTED, Answer.DO_NOT_ASK: AutoChargeStatus.DO_NOT_ASK}


@dataclass(frozen=True, slots=True)
class Driver:
    """One contract's part in one vehicle."""

    vehicle_id: str
    contract_id: str
    car_model: str
    created_at: datetime
    seen_at: datetime
    answer: Answer = Answer.NONE
    asked_at: datetime | None = None
    answered_at: datetime | None = None

    @property
    def status(self) -> AutoChargeStatus:
        return _STATUSES.get(self.answer, AutoChargeStatus.REVOKED)

    @property
    def version(self) -> str:
        """Changes with each answer, so that a form can say which one it was made from."""
        return f"{self.answered_at:%Y%m%d%H%M%S%f}" if self.answered_at else "new"

    def may_be_asked(self, now: datetime) -> bool:
        """A driver who ignored the offer, or said "not now", has not said "do not ask"."""
        due = self.asked_at is None or now - self.asked_at > ASK_AGAIN_AFTER
        return due and self.answer in (Answer.NONE, Answer.NOT_NOW)


def answered(driver: Driver, decision: AutoChargeStatus, now: datetime) -> Driver:
    """Return the driver after their decision: `driver` itself if it is nothing new."""
    asked_at = driver.asked_at
    if decision is AutoChargeStatus.GRANTED:
        answer = Answer.ON
    elif decision is AutoChargeStatus.DO_NOT_ASK:
        answer = Answer.DO_NOT_ASK
    elif driver.answer is Answer.DO_NOT_ASK:
        answer, asked_at = Answer.NONE, None
    elif driver.answer in (Answer.ON, Answer.OFF):
        answer = Answer.OFF
    else:
        answer, asked_at = Answer.NOT_NOW, now
    if answer is driver.answer:
        return driver
    return replace(driver, answer=answer, asked_at=asked_at, answered_at=next_update(driver.answered_at, now))


def driver_from(row: Row[Any]) -> Driver:
    return replace(Driver(**row._asdict()), answer=Answer(row.answer))


async def find_driver(reader: Reader, vehicle_id: str, contract_id: str) -> Driver | None:
    key = {"vehicle_id": vehicle_id.lower(), "contract_id": contract_id.upper()}
    row = await reader.one(select(vehicle_drivers).filter_by(**key))
    return driver_from(row) if row else None
