"""Sessions' limits of energy, time and cost, and the running cost on a station's display."""
