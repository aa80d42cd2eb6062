"""Commands to stations, what stations report, and the state that we want them in."""
