import itertools
import multiprocessing
import os
import shutil
import signal
import stat
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.storage.output import OutputFolder
from tests.storage.folders import killed_at, saved_files


def visible(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def test_edits_are_kept_and_never_over_another_file(tmp_path):
    folder = OutputFolder(tmp_path)
    (tmp_path / "a.kept-1.csv").write_text("mine")
    folder.write({"a.csv": "1", "b.csv": "1", "c.csv": "1"})
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("edited")
    folder.write({"a.csv": "2"}, outdated=["b.csv", "c.csv", "a.kept-1.csv"])
    kept = {"a.kept-1.csv": "mine", "a.kept-2.csv": "edited", "b.kept-1.csv": "edited"}
    assert visible(tmp_path) == kept | {"a.csv": "2"}
    assert [notice.code for notice in folder.notices] == ["file_moved_aside"] * 2


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_kept_though_we_wrote_it(tmp_path, link):
    OutputFolder(tmp_path).write({"a": "1"})
    getattr(tmp_path / "link", link)(tmp_path / "a")
    folder = OutputFolder(tmp_path, [tmp_path / "link"])
    with pytest.raises(InputError, match="which is an input"):
        folder.write({"b": "2", "a": "2"})
    folder.remove(["a"])
    assert visible(tmp_path) == {"a": "1", "link": "1"}


@pytest.mark.parametrize("make", [lambda p: p.mkdir(), lambda p: p.symlink_to("nowhere")])
def test_a_folder_or_a_link_is_refused(tmp_path, make):
    make(tmp_path / "a")
    with pytest.raises(InputError, match="a folder, a link"):
        OutputFolder(tmp_path).claim(["a"])


def test_a_users_identical_file_stays_the_users(tmp_path):
    (tmp_path / "a").write_text("1")
    OutputFolder(tmp_path).write({"a": "1"})
    with pytest.raises(InputError, match="did not write"):
        OutputFolder(tmp_path).write({"a": "2"})


def test_a_copied_folder_is_rewritten_into_the_bytes_of_a_new_one(tmp_path):
    OutputFolder(tmp_path / "first").write({"a": "1", "b": "1"})
    for path in (shutil.copytree(tmp_path / "first", tmp_path / "copy"), tmp_path / "new"):
        OutputFolder(path).write({"a": "2"}, outdated=["b"])
    assert saved_files(tmp_path / "copy") == saved_files(tmp_path / "new")


def test_a_write_killed_at_any_step_reruns_and_loses_no_edit(tmp_path):
    for step in itertools.count():
        folder = OutputFolder(tmp_path / str(step))
        folder.write({"a": "1", "b": "1", "old": "1"})
        (folder.path / "b").write_text("edited")
        killed = killed_at(step, partial(folder.write, dict.fromkeys("abc", "2"), ["old"]))
        folder.write(dict.fromkeys("abc", "3"), ["old"])
        assert visible(folder.path) == dict.fromkeys("abc", "3") | {"b.kept-1": "edited"}
        if not killed:
            break
    assert step > 10


def write_often(path, writer):
    for turn in range(150):
        OutputFolder(path).write({"shared": f"{turn % 3}", f"own{writer}": f"{turn}"})


def test_processes_share_a_folder(tmp_path):
    fork = multiprocessing.get_context("fork")
    writers = [fork.Process(target=write_often, args=(tmp_path, n)) for n in range(3)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert [writer.exitcode for writer in writers] == [0, 0, 0]
    assert visible(tmp_path) == {"shared": "2", "own0": "149", "own1": "149", "own2": "149"}


def test_standard_input_is_kept_though_we_wrote_it(tmp_path):
    OutputFolder(tmp_path).write({"a": "1"})
    code = (
        "import pathlib, sys; from absorb_cli.storage.output import OutputFolder;"
        "OutputFolder(pathlib.Path(sys.argv[1]), ['-']).write({'a': '2'})"
    )
    with (tmp_path / "a").open() as redirected:
        ran = subprocess.run(
            [sys.executable, "-c", code, tmp_path], stdin=redirected, capture_output=True, text=True
        )
    assert "which is an input" in ran.stderr
    assert visible(tmp_path) == {"a": "1"}


def test_a_private_file_stays_private_when_kept_or_replaced(tmp_path):
    OutputFolder(tmp_path).write({"a": "1"})
    (tmp_path / "a").write_text("edited")
    (tmp_path / "a").chmod(0o600)
    OutputFolder(tmp_path).write({"a": "2"})
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.glob("a*")}
    assert modes == {"a": 0o600, "a.kept-1": 0o600}


def test_ctrl_c_waits_until_every_file_is_in_place(tmp_path, monkeypatch, request):
    # A shell starts a background job with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    OutputFolder(tmp_path).write(dict.fromkeys("abc", "1"))
    rename = Path.replace

    def interrupted(source, target):
        signal.raise_signal(signal.SIGINT)
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        OutputFolder(tmp_path).write(dict.fromkeys("abc", "2"))
    assert visible(tmp_path) == dict.fromkeys("abc", "2")


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "touch")])
def test_a_disk_that_fills_at_any_step_replaces_nothing(tmp_path, monkeypatch, owner, step):
    """The steps that need room: writing a file, a kept copy of an edit, or a receipt."""
    works = getattr(owner, step)
    for room in itertools.count():
        folder = OutputFolder(tmp_path / str(room))
        folder.write({"a": "1", "b": "1", "old": "1"})
        (folder.path / "b").write_text("edited")
        left = iter(range(room))

        def filling(*arguments, left=left):
            if next(left, None) is None:
                raise OSError(28, "No space left on device")
            works(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(owner, step, filling)
            try:
                folder.write({"a": "2", "b": "2"}, ["old"])
                break
            except InputError:
                after = visible(folder.path)
        assert after.pop("b.kept-1", "edited") == "edited"
        assert after == {"a": "1", "b": "edited", "old": "1"}
    assert room >= 2
