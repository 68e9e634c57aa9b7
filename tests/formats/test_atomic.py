"""A save that fails must leave the earlier file whole."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from evlite import EvliteError
from evlite.formats.atomic import atomic_write

ROOT = Path(__file__).parents[2]
SAVE = """
import sys, evlite
from evlite.formats.evwf import archive as evwf
session = evlite.Session()
session.run("wfcreate u 100000\\nseries x = nrnd")
{}
try:
    evwf.write_workfile(session.interpreter.workfile, sys.argv[1])
except evlite.EvliteError as error:
    print(error)
"""
STALL = """
import zipfile
def stall(archive):
    print("written", flush=True)
    sys.stdin.read()
zipfile.ZipFile.close = stall
"""
SMALL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))"


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "results.evwf"
    path.write_bytes(b"earlier")
    return path


def start_saving(path, trouble):
    arguments = [sys.executable, "-B", "-c", SAVE.format(trouble), str(path)]
    return subprocess.Popen(arguments, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_killed_save(earlier):
    with start_saving(earlier, STALL) as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    assert earlier.read_bytes() == b"earlier"


def test_disk_that_fills_during_the_save(earlier):
    pytest.importorskip("resource")
    with start_saving(earlier, SMALL_DISK) as process:
        assert "Cannot write" in process.stdout.read()
    assert list(earlier.parent.iterdir()) == [earlier] and earlier.read_bytes() == b"earlier"


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_full_disk_found_out_late(earlier, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, step, full)
    with pytest.raises(EvliteError, match="Free some space"), atomic_write(earlier) as file:
        file.write(b"new")
    assert list(earlier.parent.iterdir()) == [earlier] and earlier.read_bytes() == b"earlier"


def test_interrupted_save(earlier):
    with pytest.raises(KeyboardInterrupt), atomic_write(earlier) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert list(earlier.parent.iterdir()) == [earlier] and earlier.read_bytes() == b"earlier"


def test_read_only_files_and_folders_are_refused(earlier):
    earlier.chmod(0o444)
    for path, problem in ((earlier, "read-only"), (earlier.parent, "folder")):
        with pytest.raises(EvliteError, match=problem), atomic_write(path) as file:
            file.write(b"new")
    assert earlier.read_bytes() == b"earlier"


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
def test_links_and_permissions_survive(earlier):
    earlier.chmod(0o600)
    link = earlier.with_name("link.evwf")
    link.symlink_to(earlier)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink() and earlier.read_bytes() == b"new" and earlier.stat().st_mode & 0o777 == 0o600
