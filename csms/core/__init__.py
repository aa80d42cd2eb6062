"""The rules of the business. Nothing here knows an OCPP version, HTTP or SQL."""
