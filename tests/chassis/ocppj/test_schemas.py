import subprocess
import sys

import pytest

from chassis.ocppj import CallError, Fault, InvalidPayloadError, Version, schemas

START = {"connectorId": 1, "idTag": "a", "meterStart": 0, "timestamp": "2026-03-10T10:00:00Z"}


@pytest.mark.parametrize(
    ("version", "counts"), [(Version.V16, (39, 14, 26)), (Version.V201, (64, 25, 40)), (Version.V21, (91, 37, 55))]
)
def test_every_action_has_a_direction_and_only_data_transfer_has_both(version, counts):
    up, down = schemas.from_station(version), schemas.to_station(version)
    assert (len(schemas.actions(version)), len(up), len(down)) == counts
    assert up & down == {"DataTransfer"}


def test_all_schemas_compile_without_the_ocpp_runtime():
    code = "import sys; from chassis.ocppj import schemas; schemas.preload(); sys.exit('ocpp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("action", ["TransactionEvent", "../v201/schemas/Authorize", "AuthorizeResponse"])
def test_an_unknown_action_is_not_implemented(action):
    with pytest.raises(CallError) as caught:
        schemas.request(Version.V16, action)
    assert caught.value.fault is Fault.NOT_IMPLEMENTED


@pytest.mark.parametrize(
    ("payload", "fault", "description"),
    [
        ("hush", Fault.FORMAT, "The payload must be a JSON object"),
        (START | {"hush": 1}, Fault.FORMAT, "The payload may have only these fields: connectorId"),
        ({"connectorId": 1}, Fault.OCCURRENCE, "idTag is required"),
        (START | {"meterStart": "hush"}, Fault.TYPE, "meterStart must be of type integer"),
        (START | {"meterStart": 1.0}, Fault.TYPE, "meterStart must be of type integer"),
        (START | {"idTag": "hush" * 6}, Fault.PROPERTY, "idTag must have at most 20 characters"),
        (START | {"timestamp": "2026-03-10T10:00:00"}, Fault.PROPERTY, "timestamp must be a valid date-time"),
    ],
)
def test_a_fault_names_the_field_and_not_the_value(payload, fault, description):
    with pytest.raises(InvalidPayloadError, match=description) as caught:
        schemas.request(Version.V16, "StartTransaction").check(payload)
    assert caught.value.fault is fault
    assert "hush" not in str(caught.value) and caught.value.__context__ is None


def test_every_tenth_of_an_amp_is_a_valid_limit():
    def schedule(limit):
        periods = [{"startPeriod": 0, "limit": limit}]
        return {"status": "Accepted", "chargingSchedule": {"chargingRateUnit": "A", "chargingSchedulePeriod": periods}}

    schema = schemas.response(Version.V16, "GetCompositeSchedule")
    assert all(schema.is_valid(schedule(tenths / 10)) for tenths in range(5000))
    with pytest.raises(InvalidPayloadError, match=r"chargingSchedulePeriod\[0\].limit must be a multiple of 0.1"):
        schema.check(schedule(6.05))
