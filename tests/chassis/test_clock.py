from datetime import datetime

from chassis.clock import timestamp


def test_a_timestamp_is_in_utc_and_cut_to_its_precision():
    at = datetime.fromisoformat("2031-01-01T00:30:59.9996+01:00")
    assert (timestamp(at), timestamp(at, "milliseconds")) == ("2030-12-31T23:30:59Z", "2030-12-31T23:30:59.999Z")
