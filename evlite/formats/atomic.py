"""Writing a file so that a crash or a full disk never harms the one it replaces."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from evlite.errors import EvliteError

_NOT_ON_WINDOWS = re.compile(r'[:*?"<>|]|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)', re.IGNORECASE)
_HINTS = {
    errno.ENOSPC: "Free some space, or save to another drive.",
    errno.EACCES: "Close it in other programs, such as Excel, and check that it is not read-only.",
    errno.ENOENT: "Check that its folder exists.",
    errno.EISDIR: "That is a folder. Add a file name.",
}


@contextmanager
def atomic_write(
    path: Path | str, before_replacing: Callable[[Path], None] | None = None
) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only once all of it is on the disk.

    `before_replacing` is given the finished draft.
    """
    _check_name(Path(path).name)
    target = Path(os.path.realpath(path))  # a link keeps pointing at the saved file
    draft = target.parent / f".{target.name[:50]}.{os.urandom(4).hex()}.tmp"
    try:
        mode = _mode_to_keep(target)
        with open(draft, "xb") as file:
            if mode is not None:
                with suppress(OSError):  # some drives have no permissions
                    os.chmod(draft, mode)
            yield file
            if not file.closed:
                file.flush()
        _sync(draft, os.O_RDWR)
        if before_replacing:
            before_replacing(draft)
        os.replace(draft, target)
    except OSError as error:
        hint = f"{_HINTS.get(error.errno or 0, '')} Any earlier file of that name is unchanged."
        raise EvliteError(f"Cannot write {path}: {error.strerror or error}.", hint.strip()) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    with suppress(OSError):  # makes the new name durable, where a folder can be opened at all
        _sync(target.parent, os.O_RDONLY)


def _check_name(name: str) -> None:
    """Windows would write a:b to a hidden stream of the file a, and nul.csv to nowhere."""
    if sys.platform == "win32" and _NOT_ON_WINDOWS.search(name):
        raise EvliteError(
            f"Windows does not allow a file named {name}.",
            'Leave out : * ? " < > and |, and names of devices such as CON and NUL.',
        )


def _mode_to_keep(target: Path) -> int | None:
    """The permissions of an existing file. Renaming would get round a read-only one, so that is refused."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, "it is a folder")
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    if not mode & 0o222 or not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return stat.S_IMODE(mode)


def _sync(path: Path, flags: int) -> None:
    # By name, so that it also works when the writer has closed the file.
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as file:
        file.write((text + "\n").encode(errors="replace"))
