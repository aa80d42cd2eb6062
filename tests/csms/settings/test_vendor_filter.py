import pytest

from csms.settings.autocharge import AutochargeSettings


@pytest.mark.parametrize("pattern", ["^00:7D:FA", "00-7d-fa", "^(98ED5C|4C FC AA)"])
def test_a_pattern_that_separators_keep_from_ever_matching_is_refused(pattern):
    with pytest.raises(ValueError, match="entry 2 can never match"):
        AutochargeSettings(deny=("^(?:007DFA)[0-9A-Fa-f]{6}$", pattern))
