from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from csms.console import charts

START = datetime(2030, 1, 1, tzinfo=UTC)


@given(st.lists(st.floats(-1e12, 1e12), max_size=40))
def test_every_bar_is_inside_the_plot(values):
    chart = charts.bars([("day", value, "") for value in values])
    assert all(bar.y >= 0 and bar.y + bar.height <= 100.02 for bar in chart.bars)
    assert 3 <= len(chart.axis.ticks) <= 8
    assert "0" in [tick.label for tick in chart.axis.ticks]


def test_bars_are_in_proportion_on_a_round_axis():
    chart = charts.bars([("Mon", 1800, "1.8 MWh"), ("Tue", 450, "0.45 MWh")])
    assert [tick.label for tick in chart.axis.ticks] == ["0", "500", "1k", "1.5k", "2k"]
    assert [(bar.height, bar.title) for bar in chart.bars] == [(90, "Mon: 1.8 MWh"), (22.5, "Tue: 0.45 MWh")]


def test_a_long_curve_is_thinned_and_keeps_its_peak():
    samples = [(START + timedelta(seconds=second), 200 if second == 4321 else 50) for second in range(10_000)]
    points = charts.curves(samples, [], UTC).line.split()
    assert len(points) <= charts.MAX_POINTS
    assert (points[0], points[-1]) == ("0.00,75.0", "100.00,75.0") and "43.21,0.0" in points


def test_one_moment_makes_no_curve():
    assert charts.curves([(START, 11)], [(START, 50)], UTC) is None
