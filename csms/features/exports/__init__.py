"""Sessions, CDRs and monthly totals as tables."""
