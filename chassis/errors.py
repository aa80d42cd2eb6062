"""The error that every command shows without a traceback."""


class UserError(Exception):
    """Something that the user can put right. The message says what was wrong and what to do."""
