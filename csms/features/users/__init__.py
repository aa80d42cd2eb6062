"""The console's users, and API keys."""
