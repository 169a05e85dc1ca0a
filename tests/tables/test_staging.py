"""Files are replaced whole: on Windows too, when a run is killed, and when two runs meet."""

import os
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from builders import ROOT
from plumbline.geodesy.errors import InputError
from plumbline.tables import staging
from plumbline.tables.stage_folders import clear_killed_runs
from plumbline.tables.staging import Stage, replacing

OLD = {"a.dbf": "old rows", "a.qix": "old index", "a.shp": "old shapes"}
NEW = {"a.dbf": "new rows", "a.prj": "new CRS", "a.shp": "new shapes"}
# It replaces OLD with NEW, takes that back, and dies before its n-th move of a file.
KILLED_RUN = f"""
import os, sys, types
from pathlib import Path
for name in ("plumbline", "plumbline.geodesy", "plumbline.tables"):  # without their imports, for speed
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [str(Path(sys.argv[1], *name.split(".")[1:]))]
from plumbline.tables.staging import Stage
stage = Stage(Path(sys.argv[2], "a.shp"))
for name, text in {NEW}.items():
    (stage.drafts / name).write_text(text)
moves = iter(range(int(sys.argv[3])))
sys.addaudithook(lambda event, _: event == "os.rename" and next(moves, None) is None and os._exit(9))
stage.swap_in(["a.qix"])
stage.swap_out()
os._exit(9)
"""


def save(path, text="new"):
    with replacing(path) as draft:
        draft.write_text(text)


def texts(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def kill_a_run(folder, moves):
    for name, text in OLD.items():
        (folder / name).write_text(text)
    ended = subprocess.run([sys.executable, "-c", KILLED_RUN, ROOT, folder, str(moves)], capture_output=True)
    assert ended.returncode == 9, ended.stderr


@pytest.mark.parametrize("moves", range(16))
def test_the_next_run_restores_what_a_killed_one_left(tmp_path, moves):
    kill_a_run(tmp_path, moves)
    save(tmp_path / "other.csv")
    was_swapped_whole = moves == 8  # six moves of files, between two of the journal
    assert texts(tmp_path) == (NEW if was_swapped_whole else OLD) | {"other.csv": "new"}


def test_a_file_that_was_written_after_the_kill_stays_and_so_do_the_backups(tmp_path):
    kill_a_run(tmp_path, 3)
    (tmp_path / "a.dbf").write_text("the user's newer rows")
    clear_killed_runs(tmp_path)
    (kept,) = tmp_path.glob("plumbline-backup-*")
    assert (tmp_path / "a.dbf").read_text() == "the user's newer rows"
    assert texts(kept) == {"a.dbf": "old rows"}


def test_a_swap_by_the_last_release_is_restored_too(tmp_path):
    hidden = tmp_path / ".plumbline-x7_k2m9q"
    files = {"a.dbf": "new rows", hidden / "old/a.dbf": "old rows"}
    files |= {hidden / "old/a.shp": "old shapes", hidden / "new/a.shp": "new shapes"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    clear_killed_runs(tmp_path)
    assert texts(tmp_path) == {"a.dbf": "old rows", "a.shp": "old shapes"}


def test_a_run_that_is_saving_keeps_its_drafts_and_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "_LOCK_PAUSE", 0)
    with replacing(tmp_path / "a.csv") as draft:
        draft.write_text("first")
        save(tmp_path / "b.csv")
        with pytest.raises(InputError, match="another run is saving"):
            save(tmp_path / "a.csv", "second")
    assert texts(tmp_path) == {"a.csv": "first", "b.csv": "new"}


@pytest.mark.skipif(sys.version_info < (3, 11), reason="pathlib keeps its own os.mkdir")
def test_files_are_drafted_in_a_folder_with_ordinary_rights(tmp_path, monkeypatch):
    """On Windows, the mode 0o700 makes a folder private, and a file keeps that when it is moved out."""
    modes, make = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or make(path, mode))
    save(tmp_path / "a.csv")
    assert set(modes) == {0o777}


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere, the leading dot hides it")
def test_windows_hides_the_folder_but_not_the_file(tmp_path):
    with closing(Stage(tmp_path / "a.csv")) as stage:
        assert stage.drafts.parent.stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
    save(tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN


@pytest.mark.skipif(sys.version_info < (3, 11), reason="pathlib keeps its own os.mkdir")
def test_a_folder_that_only_seems_writable_is_refused_at_once(tmp_path, monkeypatch):
    """On Windows, os.access says yes to every folder, and tempfile then tries for ever."""
    attempts = []

    def refuse(path, mode=0o777):
        attempts.append(path)
        raise PermissionError(13, "Zugriff verweigert")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(InputError, match="its folder is read-only"):
        save(tmp_path / "a.csv")
    assert len(attempts) == 1


def test_a_missing_drive_is_named(tmp_path, monkeypatch):
    if sys.platform == "win32":
        path = next(Path(f"{letter}:/job/a.csv") for letter in "QRSTUV" if not Path(f"{letter}:/").exists())
    else:
        path = tmp_path / "a.csv"
        monkeypatch.setattr(Path, "exists", lambda path: False)
    with pytest.raises(InputError, match="there is no drive"):
        save(path)
