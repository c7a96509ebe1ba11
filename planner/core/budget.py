"""What a plan may spend, in scheduled hours or in FTE, and what came of spending it."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.units import count_of, format_number

_WRITTEN = re.compile(r"(\d{1,3}(?:,\d{3})+|\d{0,12})(\.\d+)?\s*(h|hrs?|hours?|ftes?)")


@dataclass(frozen=True)
class Budget:
    """For the whole horizon and all pools together."""

    amount: float
    unit: Literal["h", "fte"]

    @classmethod
    def parse(cls, given: "str | float | Budget") -> "Budget":
        found = _WRITTEN.fullmatch(str(given).strip().lower())
        amount = float(f"0{found[1].replace(',', '')}{found[2] or ''}") if found else 0.0
        if not (found and amount):
            raise InputError(
                f"{option('budget')}: {given!r} is not a number of hours or of FTE above 0.",
                "Write it like 1500h or 40fte.",
            )
        return cls(amount, "fte" if found[3].startswith("f") else "h")

    @classmethod
    def covering(cls, amount: float, unit: Literal["h", "fte"]) -> "Budget":
        """The least budget, as it would be typed, that allows `amount`."""
        return cls(math.ceil(round(amount * 100, 8)) / 100, unit)

    def describe(self) -> str:
        fte = self.unit == "fte"
        return f"{format_number(self.amount)} FTE" if fte else count_of(self.amount, "scheduled hour")

    def __str__(self) -> str:
        """The form that `parse` reads."""
        return f"{self.amount:.12g}{self.unit}"


@dataclass(frozen=True)
class Spending:
    """`needed_hours` and `needed_fte` are those of the plan without a budget. That meets the targets
    unless the limit on servers puts them out of reach."""

    budget: Budget
    needed_hours: float
    needed_fte: float
    within_reach: bool

    def needed(self, unit: Literal["h", "fte"]) -> str:
        return Budget.covering(self.needed_fte if unit == "fte" else self.needed_hours, unit).describe()
