"""The business rules. Nothing here knows an OCPP version, HTTP or SQL."""
