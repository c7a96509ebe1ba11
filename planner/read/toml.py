"""TOML, for job files and scenario files."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from planner.core.errors import InputError


def load_toml(path: Path, content: bytes | None = None, advice: str = "") -> dict[str, Any]:
    """A file's tables, from UTF-8 or UTF-16 as Windows editors save them.

    Args:
        path: The file, which every error names.
        content: Its bytes, if they have been read already.
        advice: What such a file should look like, for one that is not valid TOML.
    """
    try:
        content = path.read_bytes() if content is None else content
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.", "Check its name.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text.", "Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        slashes = ", and write paths with / or in 'single quotes'" if "\\" in text else ""
        quotes = f'Put text such as "30%" in quotes{slashes}.'
        raise InputError(f"{path} is not valid TOML: {error}.", f"{quotes} {advice}".strip()) from None
