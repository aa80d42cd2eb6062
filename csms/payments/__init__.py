"""Ad hoc payment: a visitor scans the QR code on a station, pays on their phone, and charges."""
