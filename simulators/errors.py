"""What can go wrong in a simulation."""


class SimulatorError(Exception):
    """The simulation cannot do what was asked. The message is meant for the user."""


class OfflineError(SimulatorError):
    """There is no connection to the CSMS."""


class CallRefusedError(SimulatorError):
    """The CSMS answered with a CALLERROR, whose error code is `code`."""

    def __init__(self, action: str, code: str) -> None:
        super().__init__(f"the CSMS answered {action} with the error {code}")
        self.code = code
