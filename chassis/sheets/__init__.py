"""CSV and xlsx files: read as people save them, written so that no cell runs."""
