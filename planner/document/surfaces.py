"""Where a part of a document is shown. A notebook shows what the terminal does."""

from enum import Flag, auto


class Surface(Flag):
    TERMINAL = auto()
    PAGE = auto()
    WORKBOOK = auto()


TERMINAL, PAGE, WORKBOOK = Surface
SCREENS = TERMINAL | PAGE
EVERYWHERE = SCREENS | WORKBOOK
