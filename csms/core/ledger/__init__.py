"""Sessions, computed from the facts that chargers report."""
