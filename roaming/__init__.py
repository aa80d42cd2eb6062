"""Roaming: the OPRF, OCPI, the eMSP service and the hub. Only `roaming.oprf` is public."""
