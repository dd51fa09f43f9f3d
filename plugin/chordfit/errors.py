"""The exceptions that chordfit raises on purpose."""


class ChordfitError(Exception):
    """Bad input or a wrong call. The message is written for the user."""


class ParameterError(ChordfitError, ValueError):
    """An unknown method, parameter or output, or a value outside its range."""
