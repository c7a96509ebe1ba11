import errno
import hashlib
import itertools
import os
import shutil
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from jobs.folders import DAY, JobFolder
from planner.core.errors import InputError
from planner.jobs.lock import locked
from planner.writers import publishing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and links")

# In the folder named n, settles and publishes, but is killed just before its nth change to the file system.
PUBLISH = """
import os, pathlib, signal, sys
from planner.writers.publishing import Publication, settle

names = sys.argv[2:]

def count(event, _):
    global left
    if event in ("os.rename", "os.link", "os.mkdir", "os.remove", "os.rmdir") and (left := left - 1) == 0:
        os.kill(os.getpid(), signal.SIGKILL)

def publish():
    sys.addaudithook(count)
    settle(folder / "state")
    if names:
        with Publication(folder / "state", [folder / name for name in names]) as publication:
            for name in names:
                publication.draft(folder / name, lambda draft: draft.write_text("new " + name))
            publication.publish()

for left in range(1, 100):
    folder = pathlib.Path(sys.argv[1]) / str(left)
    if os.fork() == 0:
        publish()
        os._exit(0)
    if os.wait()[1] == 0:
        break
"""

# Runs a job, and waits to be killed when it is about to rename something to the given name.
RUN_AND_WAIT = """
import sys, time
from planner.cli import main

name = sys.argv.pop()

def wait(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith(name):
        print("waiting", flush=True)
        time.sleep(120)

sys.addaudithook(wait)
main()
"""


def files_in(folder, hidden=True):
    return {
        name: path.read_text()
        for path in folder.rglob("*")
        if path.is_file()
        and not (name := path.relative_to(folder).as_posix()).startswith("state/")
        and (hidden or ".planner-drafts-" not in name)
    }


def killed_at_every_step(tmp_path, names, earlier):
    """A folder for each moment at which a publication can be killed, and last one where it was not."""
    folders = [tmp_path / str(step) for step in range(1, 100)]
    for folder in folders:
        (folder / "state").mkdir(parents=True)
        for name, text in earlier.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
    subprocess.run([sys.executable, "-c", PUBLISH, tmp_path, *names], check=True)
    whole = earlier | {name: f"new {name}" for name in names}
    last = next(k for k, f in enumerate(folders) if files_in(f) == whole and not any((f / "state").iterdir()))
    return folders[: last + 1], whole


def test_a_kill_at_any_moment_is_settled_to_all_or_nothing(tmp_path):
    earlier = {"a.csv": "old a", "out/b.csv": "old b", "manifest.json": "old manifest"}
    names = ["a.csv", "out/b.csv", "out/c.csv", "new/deep/d.csv", "manifest.json"]
    folders, whole = killed_at_every_step(tmp_path, names, earlier)
    mixed = 0
    for folder in folders:
        seen = files_in(folder, hidden=False)
        assert all(text in (earlier.get(name), whole[name]) for name, text in seen.items())
        complete = seen["manifest.json"] == whole["manifest.json"]
        assert seen == whole or not complete
        mixed += seen not in (earlier, whole)
        moved = folder.rename(folder.with_suffix(".moved"))
        publishing.settle(moved / "state")
        assert files_in(moved) == (whole if complete else earlier)
        assert (moved / "new").exists() == complete
        assert not list(moved.rglob(".planner-*"))
    assert mixed == 4


def test_a_new_folder_appears_whole_even_before_it_is_settled(tmp_path):
    names = ["runs/2/a.csv", "runs/2/more/b.csv", "runs/2/manifest.json"]
    earlier = {"runs/1.csv": "old"}
    folders, whole = killed_at_every_step(tmp_path, names, earlier)
    seen = [files_in(folder, hidden=False) for folder in folders]
    assert [files for files, _ in itertools.groupby(seen)] == [earlier, whole]


def test_undoing_survives_a_kill_and_spares_a_file_edited_since(tmp_path):
    earlier = {name: f"old {name}" for name in ("a", "b", "c", "manifest")}
    folders, _ = killed_at_every_step(tmp_path / "first", list(earlier), earlier)
    cut = next(folder for folder in folders if (folder / "c").read_text() == "new c")
    (cut / "b").write_text("edited")
    copies = [shutil.copytree(cut, tmp_path / "second" / str(step)) for step in range(1, 15)]
    subprocess.run([sys.executable, "-c", PUBLISH, tmp_path / "second"], check=True)
    for folder in copies:
        publishing.settle(folder / "state")
        assert files_in(folder) == earlier | {"b": "edited"}


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_a_run_stopped_between_two_renames(job, stop):
    job.run()
    job.forecast(DAY.assign(volume=DAY.volume * 2))
    before = job.contents()
    words = [sys.executable, "-c", RUN_AND_WAIT, "run", job.path, "plan.json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as running:
        try:
            assert running.stdout.readline() == "waiting\n"
            assert "Another run of" in job.refusal()
            assert (job / "out/plan.csv").read_bytes() != before["out/plan.csv"]
        finally:
            running.send_signal(stop)
    if stop == signal.SIGTERM:
        assert running.returncode == 143
        assert job.json("job.failed.json")["outcome"] == "interrupted"
    else:
        (job / "demand.csv").rename(job / "away")
        assert "no file matches" in job.refusal()
        (job / "away").rename(job / "demand.csv")
        assert "has been undone" in job.json("job.failed.json")["warnings"][0]
    assert job.contents() == before
    assert job.run().manifest["changes"]["changed"]


def is_folder(descriptor):
    return stat.S_ISDIR(os.fstat(descriptor).st_mode)


@pytest.mark.parametrize("stays_full", [False, True])
@pytest.mark.parametrize("failing", ["fsync", "replace"])
def test_a_full_disk_at_any_moment_leaves_the_earlier_results(job, monkeypatch, failing, stays_full):
    job.run()
    job.forecast(DAY.assign(volume=DAY.volume * 2))
    before, works = job.contents(), getattr(os, failing)
    for moment in itertools.count():
        calls = itertools.count()

        def full(*arguments, calls=calls, moment=moment):
            # Putting back an old file takes no room, and a folder's flush is allowed to fail.
            spared = str(arguments[0]).endswith(".old") or (failing == "fsync" and is_folder(arguments[0]))
            if not spared and (moment <= next(calls) if stays_full else moment == next(calls)):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return works(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(os, failing, full)
            try:
                result = job.run()
                break
            except InputError as error:
                assert "No space left on device" in str(error)
        assert job.contents() == before
    assert moment >= 6
    for output in result.manifest["outputs"]:
        assert hashlib.sha256((job / output["path"]).read_bytes()).hexdigest() == output["sha256"]


def test_links_and_permissions_are_kept_without_hard_links(job, tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.EPERM, "no links here")

    monkeypatch.setattr(Path, "hardlink_to", unsupported)
    (elsewhere := tmp_path / "shared.csv").write_text("old")
    elsewhere.chmod(0o640)
    (job / "out").mkdir()
    (job / "out/plan.csv").symlink_to(elsewhere)
    job.run()
    assert (job / "out/plan.csv").is_symlink()
    assert elsewhere.read_text().startswith("interval,")
    assert elsewhere.stat().st_mode & 0o777 == 0o640


def test_a_link_to_a_job_shares_its_lock(job, tmp_path):
    (tmp_path / "job.toml").symlink_to(job.path)
    with locked(job / ".job.toml.state", job.path):
        assert "Another run of" in JobFolder(tmp_path).refusal()
