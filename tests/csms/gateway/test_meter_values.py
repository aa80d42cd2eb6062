import pytest

from csms.core.ledger.facts import ReadingContext
from csms.gateway.meter_values import read_samples

REGISTER, AMPS = "Energy.Active.Import.Register", "Current.Import"


def read(*values):
    return read_samples([{"timestamp": "2026-05-04T10:00:00+02:00", "sampledValue": list(values)}])


@pytest.mark.parametrize(
    ("values", "wh"),
    [
        ([{"value": "12.5", "unit": "kWh"}], 12_500),
        ([{"value": 125, "unitOfMeasure": {"unit": "kWh", "multiplier": -1}}], 12_500),
        ([{"value": "100", "phase": line} for line in ("L1", "L2-N", "L3")], 300),
        ([{"value": "100", "phase": "L1"}, {"value": "250"}], 250),
        ([{"value": "700", "phase": "N"}], 700),
        ([{"value": "700", "phase": "N"}, {"value": "0", "phase": "L1"}], 700),
        ([{"value": "0", "phase": "L1"}], 0),
        ([{"value": "900", "location": "Inlet"}, {"value": "850", "location": "Outlet"}], 850),
        ([{"value": "850"}, {"value": "900", "location": "Inlet"}], 850),
        ([{"value": "900", "location": "Inlet"}], 900),
        ([{"value": ""}, {"value": "NaN"}, {"value": "1e400"}, {"value": "40"}], 40),
        ([{"value": "1234", "format": "SignedData"}, {"value": "40"}], 40),
        ([{"value": "40"}, *({"value": "7", "unit": unit} for unit in ("kW", "A", "V", "Percent", "varh"))], 40),
        ([{"value": "40", "measurand": REGISTER, "unit": "W"}], 40),
        ([{"value": 40}, {"value": 0, "signedMeterValue": {"signedMeterData": "c2ln"}}], 40),
        ([{"value": 0, "signedMeterValue": {"signedMeterData": "c2ln"}}], 0),
        ([{"value": "0"}, {"value": "30", "phase": "L1"}, {"value": "10", "phase": "L2"}], 40),
    ],
)
def test_the_register(values, wh):
    [sample] = read(*values)
    assert (sample.register, sample.at.hour) == (wh * 1000, 8)


def test_all_other_values_are_kept():
    currents = [{"value": amps, "measurand": AMPS, "phase": line} for line, amps in (("L2", 15), ("L1", 16))]
    [sample] = read(*currents, {"value": 231, "measurand": "Voltage", "phase": "L1-N"}, {"value": -1})
    assert (sample.register, sample.amps, sample.others) == (None, (16, 15), {"Voltage.L1-N": 231})


def test_a_begin_and_an_end_under_one_time_stay_apart():
    found = read({"value": "9", "context": "Transaction.End"}, {"value": "4", "context": "Transaction.Begin"})
    assert [(each.edge, each.register) for each in found] == [(ReadingContext.BEGIN, 4000), (ReadingContext.END, 9000)]


def test_one_instant_in_several_entries_is_one_sample():
    entries = [
        {"timestamp": "1970-01-01T00:00:00Z", "sampledValue": [{"value": wh, "phase": line}]}
        for wh in ("100", "200")
        for line in ("L1", "L2", "L3")
    ]
    assert [each.register for each in read_samples(entries)] == [300_000, 600_000]
