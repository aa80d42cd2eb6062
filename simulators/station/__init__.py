"""The inside of a simulated charger: behaviour written once, under a thin dialect for each OCPP version."""
