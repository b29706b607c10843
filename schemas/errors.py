"""The errors that reach users as a message instead of a traceback."""


class EpsfrontError(Exception):
    """A failure whose message names the cause and what to do."""

    exit_code = 1


class InputError(EpsfrontError):
    """Bad input or usage: a model, problem file, option, solver or run folder that cannot be used."""

    exit_code = 2


class StorageError(EpsfrontError):
    """The disk refused a write. What was recorded is intact and the run can be resumed."""

    exit_code = 75
