"""Firmware that stations download from us, and logs that they upload."""
