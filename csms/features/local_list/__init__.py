"""Stations' local lists and caches of tokens."""
