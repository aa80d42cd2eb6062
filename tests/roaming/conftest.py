from datetime import UTC, datetime, timedelta

import pytest


@pytest.fixture
def let_pass(time_machine):
    """Move the clock on, as in `let_pass(days=2)`. It keeps ticking, and is put back after the test."""
    return lambda **span: time_machine.move_to(datetime.now(UTC) + timedelta(**span), tick=True)
