"""The load generator. Its chargers are lean: they check no schema and obey no command, so thousands fit one core."""
