"""A scenario as users give it."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.core.errors import InputError

BASELINE = "baseline"


@dataclass(frozen=True, init=False)
class Scenario:
    """One case for `whatif` to work out.

    Args:
        name: What the results call it.
        changes: Text such as `"volume+15%, premium.aht+30s"`, or a list of such texts.
    """

    name: str
    changes: tuple[str, ...]

    def __init__(self, name: str, changes: str | Sequence[str]) -> None:
        texts = [changes] if isinstance(changes, str) else changes
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{name!r} cannot name a scenario.", "Give some text, such as 'surge'.")
        if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
            raise InputError(f"Scenario {name!r}: give its changes as text, such as 'volume+15%'.")
        object.__setattr__(self, "name", name.strip())
        object.__setattr__(self, "changes", tuple(text.strip() for text in texts if text.strip()))
