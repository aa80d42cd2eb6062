"""Why a change that somebody asked for cannot be made. Each message is fit to show to them."""

from chassis.errors import UserError


class NotFoundError(UserError):
    """The thing does not exist."""


class ConflictError(UserError):
    """The thing is not in a state that allows the change."""


class InvalidError(UserError):
    """A value is wrong, or names something that does not exist."""


class InvalidFieldError(InvalidError):
    """The same for one field of a request, so that a form can point at it."""

    def __init__(self, field: str, detail: str, message: str = "") -> None:
        super().__init__(message or f"{field}: {detail}")
        self.field, self.detail = field, detail


class NameInUseError(InvalidFieldError):
    """A name or id that a new thing is to have is another's."""
