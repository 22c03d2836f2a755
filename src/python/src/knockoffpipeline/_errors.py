"""What can go wrong."""


class KnockoffError(Exception):
    """The analysis failed."""


class InputError(KnockoffError, ValueError):
    """The data or the settings are wrong. The message has a line for each problem."""


class ToolError(KnockoffError):
    """The knockoff program is missing, too old, or cannot start."""


class KnockoffWarning(UserWarning):
    """Something to know before trusting the result."""
