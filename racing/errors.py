"""The errors that a user can act on. Any other exception is a fault of ours."""


class InputError(ValueError):
    """A spec, file or argument is wrong. The command line exits with status 2."""


class RunError(RuntimeError):
    """A run could not go on. What it had finished is kept. The command line exits with status 1."""


class TargetError(RunError):
    """The target failed in a way that stops the run. The message holds its output or traceback."""
