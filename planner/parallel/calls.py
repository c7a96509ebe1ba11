"""What every place that runs work is given, and what it gives back."""

from collections.abc import Callable, Generator
from typing import Any

Call = Callable[[], Any]
# Each call's place in the list and its outcome, in the order in which they finish.
Finished = Generator[tuple[int, Any], None, None]
