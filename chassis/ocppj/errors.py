"""What can go wrong with a call, and each version's code for it."""

from enum import Enum

from chassis.ocppj.version import Version


class Fault(Enum):
    """A reason for a CALLERROR. The values are the codes of 2.x."""

    NOT_IMPLEMENTED = "NotImplemented"
    NOT_SUPPORTED = "NotSupported"
    FORMAT = "FormatViolation"
    PROTOCOL = "ProtocolError"
    OCCURRENCE = "OccurrenceConstraintViolation"
    PROPERTY = "PropertyConstraintViolation"
    TYPE = "TypeConstraintViolation"
    INTERNAL = "InternalError"
    SECURITY = "SecurityError"
    GENERIC = "GenericError"
    FRAMEWORK = "RpcFrameworkError"
    MESSAGE_TYPE = "MessageTypeNotSupported"

    def code(self, version: Version) -> str:
        return _V16_CODES.get(self, self.value) if version is Version.V16 else self.value


_V16_CODES = {
    Fault.FORMAT: "FormationViolation",
    Fault.OCCURRENCE: "OccurenceConstraintViolation",  # misspelt in the standard, and kept so by its errata
    Fault.FRAMEWORK: "FormationViolation",
    Fault.MESSAGE_TYPE: "GenericError",
}
_FAULTS = {fault.value: fault for fault in Fault} | {
    _V16_CODES[fault]: fault for fault in (Fault.FORMAT, Fault.OCCURRENCE)
}


class CallError(Exception):
    """Raised by a handler to answer with a CALLERROR. The description is sent, so it must quote no payload."""

    def __init__(self, fault: Fault, description: str = "") -> None:
        super().__init__(description or fault.value)
        self.fault = fault
        self.description = description

    def __reduce__(self) -> tuple[type, tuple[Fault, str]]:
        """It may be raised in a worker process."""
        return type(self), (self.fault, self.description)


class InvalidPayloadError(CallError):
    """A payload does not fit its schema. The description names the field and never its value."""


class RemoteError(Exception):
    """The other side answered with a CALLERROR, or with a frame that cannot be read."""

    def __init__(self, code: str, description: str = "") -> None:
        super().__init__(f"{code}: {description}" if description else code)
        self.code = code
        self.description = description

    @property
    def fault(self) -> Fault:
        """The meaning of the code, in either version's spelling."""
        return _FAULTS.get(self.code, Fault.GENERIC)


class CallTimeoutError(TimeoutError):
    """The other side did not answer in time."""


class QueueFullError(CallTimeoutError):
    """The call was not sent, because too many earlier ones still wait for the other side."""


class RestartedError(CallTimeoutError):
    """The other side has started afresh since the call was sent, and so will not answer it."""


class DisconnectedError(ConnectionError):
    """There is no connection."""


class HungUpError(DisconnectedError):
    """The call was sent, and the connection closed before the answer came."""
