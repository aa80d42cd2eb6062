from hypothesis import given, settings
from hypothesis import strategies as st

from csms.features.smart_charging.rules.allocator import FLOOR, Claim, allocate


def shares(supply, *claims):
    """Each claim is a dict of fields; they arrive in this order."""
    made = {n: Claim(**{"most": 32, "arrival": n} | each) for n, each in enumerate(claims)}
    return list(allocate(supply, made).values())


def test_equals_share_evenly_and_the_earliest_gets_the_odd_amp():
    assert shares(40, {}) == [32]
    assert shares(40, {}, {}) == [20, 20]
    assert shares(40, {}, {}, {}) == [14, 13, 13]


def test_what_a_small_evse_cannot_take_goes_to_the_others():
    assert shares(40, {"most": 16}, {}) == [16, 24]


def test_late_comers_queue_when_the_floor_cannot_be_given():
    assert shares(16, {}, {}, {}) == [8, 8, 0]
    assert shares(5, {}) == [0]


def test_priority_fills_first_but_leaves_others_the_floor():
    assert shares(32, {}, {"priority": 1}) == [6, 26]
    assert shares(10, {}, {"priority": 1}) == [0, 10]


def test_unused_amps_go_to_others_only_if_they_want_them():
    assert shares(40, {"wants": 12}, {}) == [12, 28]
    assert shares(40, {"wants": 12}) == [32]


def test_a_car_that_takes_nothing_gives_up_its_place():
    assert shares(10, {"wants": 0, "priority": 5}, {}) == [0, 10]
    assert shares(20, {"wants": 0}, {}) == [6, 14]


@st.composite
def sites(draw):
    fields = st.fixed_dictionaries(
        {
            "most": st.integers(0, 80),
            "priority": st.integers(-1, 1),
            "wants": st.none() | st.integers(0, 40),
            "least": st.sampled_from([0, 0, 6, 8]),
        }
    )
    claims = [each | {"least": each["least"] * (each["most"] >= 8)} for each in draw(st.lists(fields, max_size=9))]
    return sum(each["least"] for each in claims) + draw(st.integers(0, 150)), claims


def wanted(claim):
    return claim["most"] if claim["wants"] is None else min(claim["wants"], claim["most"])


@settings(max_examples=200)
@given(sites())
def test_shares_are_safe_and_fair(location):
    supply, claims = location
    given_out = shares(supply, *claims)
    check_they_are_within_the_supply_usable_and_waste_nothing(supply, claims, given_out)
    check_nobody_is_short_while_an_equal_or_lesser_claim_has_more(claims, given_out)


def check_they_are_within_the_supply_usable_and_waste_nothing(supply, claims, given_out):
    left = supply - sum(given_out)
    assert left >= 0
    for share, claim in zip(given_out, claims, strict=True):
        assert claim["least"] <= share <= claim["most"]
        assert share == 0 or share >= FLOOR
        if share:
            assert left == 0 or share == claim["most"]
        elif claim["most"] >= FLOOR:
            assert left < FLOOR


def check_nobody_is_short_while_an_equal_or_lesser_claim_has_more(claims, given_out):
    pairs = list(zip(given_out, claims, strict=True))
    for short, claim in [pair for pair in pairs if 0 < pair[0] < wanted(pair[1])]:
        for share, other in pairs:
            if share > max(FLOOR, other["least"]):
                assert share <= wanted(other)
                assert other["priority"] > claim["priority"] or (
                    other["priority"] == claim["priority"] and share <= short + 1
                )
