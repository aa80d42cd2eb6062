"""Stations' settings: what each is known to have, and templates of what we want."""
