"""Sessions, computed from stations' stored transaction messages, which are called facts."""
