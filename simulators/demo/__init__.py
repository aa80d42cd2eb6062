"""Stories that are played out against the real services, as processes, and checked at every step."""
