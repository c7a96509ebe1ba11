"""Okabe and Ito's colours, which colour-blind readers can tell apart. Vermilion is kept for what fails."""

from collections.abc import Sequence

from planner.document.charts import Colour

INK, GREY = "#1B2A3A", "#8793A0"
_NUMBERED = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", INK)
_ROLES = {"strong": INK, "muted": GREY, "pale": "#C9D1D9", "light": "#56B4E9", "bad": "#D55E00"}


def hex_of(colour: Colour | Sequence[Colour]) -> str:
    """Of several colours, the first."""
    if isinstance(colour, Sequence) and not isinstance(colour, str):
        return hex_of(colour[0])
    return _ROLES[colour] if isinstance(colour, str) else _NUMBERED[colour % len(_NUMBERED)]
