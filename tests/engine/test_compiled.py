"""The cache of compiled code never stops a run, and never runs old code."""

import importlib
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

KERNEL = """
from queueing._compiled import compiled
from toy.parts import added

@compiled
def kernel(x):
    return added(x)
"""
PARTS = """
import numba
from toy import numbers

@numba.njit(forceinline=True)
def added(x):
    return x + numbers.STEP
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    folder = tmp_path / "toy"
    folder.mkdir()
    for name, text in {"__init__": "", "kernel": KERNEL, "parts": PARTS, "numbers": "STEP = 1"}.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    assert fresh_run() == (11, "compiled")
    return folder


def fresh_run():
    """What a new process would get, and from where."""
    from queueing._compiled import _source_stamp

    _source_stamp.cache_clear()
    kernel = importlib.import_module("toy.kernel").kernel
    answer = kernel(10)
    for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
        del sys.modules[name]
    return answer, "cached" if kernel.stats.cache_hits else "compiled"


def flipped(content):
    return content[:1500] + bytes(255 - byte for byte in content[1500:1600]) + content[1600:]


@pytest.mark.parametrize(
    ("files", "damage"),
    [("*.nbi", lambda _: b""), ("*.nbc", lambda _: b""), ("*.nb?", lambda old: old[:40]), ("*.nbc", flipped)],
)
def test_a_damaged_cache_is_replaced(toy, files, damage):
    for path in toy.rglob(files):
        path.write_bytes(damage(path.read_bytes()))
    assert [fresh_run(), fresh_run()] == [(11, "compiled"), (11, "cached")]


def test_a_change_two_imports_away_is_noticed(toy):
    (toy / "unrelated.py").write_text("STEP = 3")
    assert fresh_run() == (11, "cached")
    (toy / "numbers.py").write_text("STEP = 2")
    assert fresh_run() == (12, "compiled")


def test_a_disk_that_fills_after_the_index_leaves_no_old_code_in_use(toy, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    (toy / "numbers.py").write_text("STEP = 2")
    assert [fresh_run(), fresh_run()] == [(12, "compiled")] * 2
