"""Output files arrive together or not at all, and never in place of an input."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from planner.cli.app import app
from tables import DATA

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and links")
PLAN = ["plan", "--sla", "80/20"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.copy(DATA / "peak.csv", "z.csv")
    Path("a.csv").write_text("earlier")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in folder.iterdir()}


def refusal(folder, *words):
    before = contents(folder)
    result = CliRunner().invoke(app, [*PLAN, *words])
    assert (result.exit_code, contents(folder)) == (2, before), result.exception
    return result.stderr


@pytest.mark.parametrize("name", ["z.csv", "~/z.csv", "link.csv", "twin.csv"])
def test_a_forecast_is_not_overwritten_under_another_name(folder, name):
    Path("link.csv").symlink_to("z.csv")
    Path("twin.csv").hardlink_to("z.csv")
    assert "overwrite an input" in refusal(folder, "~/z.csv", "-o", name)


def test_nor_as_standard_input(folder):
    before = contents(folder)
    with Path("z.csv").open() as forecast:
        words = [sys.executable, "-m", "planner", *PLAN, "-", "-o", "z.csv"]
        done = subprocess.run(words, stdin=forecast, capture_output=True, text=True)
    assert (done.returncode, contents(folder)) == (2, before)
    assert "overwrite an input" in done.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("locked.csv", "read-only"),
        ("x" * 300 + ".csv", "too long"),
        ("loop.csv", "symbolic links"),
        ("z.csv/in.csv", "not a folder"),
        ("pipe.csv", "not a file"),
        ("alias.json", "one file"),
    ],
)
def test_a_second_file_that_cannot_be_written_spares_the_first(folder, name, words):
    Path("locked.csv").write_text("signed off")
    Path("locked.csv").chmod(0o444)
    Path("loop.csv").symlink_to("loop.csv")
    Path("alias.json").symlink_to("a.csv")
    os.mkfifo("pipe.csv")
    assert words in refusal(folder, "z.csv", "-o", "a.csv", "-o", name)


def test_a_folder_that_cannot_be_entered(folder, monkeypatch):
    # An administrator can enter any folder, so the refusal is staged.
    def stat(path, works=Path.stat, **options):
        if path.parent.name == "closed":
            raise PermissionError(errno.EACCES, "Permission denied")
        return works(path, **options)

    Path("closed").mkdir()
    monkeypatch.setattr(Path, "stat", stat)
    assert "Permission denied" in refusal(folder, "z.csv", "-o", "closed/plan.csv")


def test_a_failed_second_rename_puts_the_first_file_back(folder, monkeypatch):
    def replace(source, target, works=os.replace):
        if str(target).endswith("c.json"):
            raise PermissionError(errno.EACCES, "open in another program")
        works(source, target)

    monkeypatch.setattr(os, "replace", replace)
    assert "another program" in refusal(folder, "z.csv", "-o", "a.csv", "-o", "b.csv", "-o", "c.json")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_files_are_taken_back_if_standard_output_fails(folder):
    before = contents(folder)
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", "planner", *PLAN, "z.csv", "-o", "a.csv"], stdout=full)
    assert (done.returncode, contents(folder)) == (2, before)


def test_a_request_to_stop_leaves_nothing_behind(folder):
    script = (
        "import os, signal, sys; from planner.cli import main;"
        "sys.addaudithook(lambda event, given: event == 'os.rename' and str(given[1]).endswith('b.json')"
        " and os.kill(os.getpid(), signal.SIGTERM)); main()"
    )
    before = contents(folder)
    done = subprocess.run([sys.executable, "-c", script, *PLAN, "z.csv", "-o", "a.csv", "-o", "b.json"])
    assert (done.returncode, contents(folder)) == (128 + signal.SIGTERM, before)
