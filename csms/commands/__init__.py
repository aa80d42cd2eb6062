"""What we send to stations: the commands, their translation to each OCPP version, and the queue of station jobs."""
