"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, option or setting cannot be used. The message says where, what, and how to mend it."""
