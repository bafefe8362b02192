"""The errors that a user can cause. Each message is one line that names the cause."""


class LiftbankError(Exception):
    """A failure that the command line reports without a traceback."""

    exit_status = 1


class InputError(LiftbankError, ValueError):
    """A spec, file or argument is wrong, or a tool is missing."""

    exit_status = 2


class RequirementError(LiftbankError):
    """The input is well formed, but a check failed or what it asks cannot be reached."""
