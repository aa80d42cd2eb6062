from dataclasses import replace
from datetime import UTC, datetime, timedelta
from importlib.resources import files

import orjson
import pytest

from csms.core.ledger.session import Closing, Session
from csms.core.ledger.stops import Answer, StopCause, StopRequest
from csms.core.ledger.why_ended import why_ended

AT = datetime(2030, 1, 1, tzinfo=UTC)
ENDED = Session(1, "CP1", "1", AT, AT, AT, ended_at=AT)
ACCEPTED = StopRequest(StopCause.OPERATOR, AT, Answer.ACCEPTED, AT)


def schema(path):
    return orjson.loads(files("ocpp").joinpath(path).read_text("utf-8-sig"))


def test_every_reason_that_ocpp_has_is_put_in_words_of_its_own():
    reasons = schema("v16/schemas/StopTransaction.json")["properties"]["reason"]["enum"]
    for version in ("v201", "v21"):
        reasons += schema(f"{version}/schemas/TransactionEventRequest.json")["definitions"]["ReasonEnumType"]["enum"]
    unknown = why_ended(replace(ENDED, stop_reason="VendorsOwn"), None)
    assert {each for each in reasons if why_ended(replace(ENDED, stop_reason=each), None) == unknown} == {"Other"}
    assert len({unknown, *(why_ended(replace(ENDED, closing=each), None) for each in Closing)}) == len(Closing) + 1


@pytest.mark.parametrize(
    ("reason", "seconds", "request_", "words"),
    [
        ("Remote", 600, ACCEPTED, "Stopped by the operator"),
        ("Remote", 0, None, "Stopped remotely"),
        ("Local", 5, ACCEPTED, "Stopped by the operator"),
        ("Local", 600, ACCEPTED, "Stopped at the charger"),
        ("Local", 5, replace(ACCEPTED, answer=Answer.REFUSED), "Stopped at the charger"),
        ("PowerLoss", 5, ACCEPTED, "The charger lost power"),
    ],
)
def test_a_request_is_the_cause_only_if_the_station_obeyed_it(reason, seconds, request_, words):
    session = replace(ENDED, stop_reason=reason, heard_at=AT + timedelta(seconds=seconds))
    assert why_ended(session, request_) == words
