"""The REST routes for commands, for what stations report, and for wanted settings and files."""
