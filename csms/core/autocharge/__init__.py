"""Authorizing a vehicle by its MAC, and linking it to the driver who paid."""
