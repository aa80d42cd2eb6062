"""Tokens and stations from a table: all its rows or none."""
