"""The roaming hub (National Access Point), and the OCPP messages that its members exchange through it."""
