"""The Central System. Private: its interfaces are the commands, settings and routes."""
