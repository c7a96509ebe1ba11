"""The one error and the one warning that users are meant to see."""

from planner.core.messages import Message


class InputError(ValueError):
    """A file, option or setting cannot be used. The message says where, what, and how to put it right.

    Args:
        fact: Where the fault is, and what it is.
        advice: What to do about it.
    """

    def __init__(self, fact: str, advice: str = "") -> None:
        self.message = Message(fact, advice)
        super().__init__(self.message)


class InputWarning(UserWarning):
    """A table was read, but in a way that may make the result wrong. The result's `warnings` hold it too."""


def refusal(error: ArithmeticError) -> InputError:
    """What to tell a user when the engine will not vouch for a figure."""
    return InputError(
        f"No reliable figure can be given: {error}.", "Try more servers, or less extreme settings."
    )
