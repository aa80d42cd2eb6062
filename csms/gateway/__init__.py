"""Where chargers connect: the handshake, repair of payloads, and translation to and from the core."""
