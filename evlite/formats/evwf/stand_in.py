"""evlite never writes a.wf1, so a.evwf stands in for it. Neither may hide or destroy the other's work."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from evlite.formats.evwf import archive
from evlite.workfile.page import Workfile

MOST_BACKUPS = 9  # of one file. A program that is run every day must not fill the disk.


def newer_of(real: Path, own: Path, warn: Callable[[str], None]) -> Path:
    """Which to open for the name of EViews' file `real`, when the .evwf `own` lies beside it."""
    if archive.stands_for(own) not in (None, real.name.lower()):
        return real
    if own.stat().st_mtime_ns < real.stat().st_mtime_ns:
        warn(f"Opening {real.name}, which is newer than {own.name}. What evlite saved is in {own.name}.")
        return real
    warn(
        f"Opening {own.name}, which is newer than {real.name} and stands for it. "
        f"For EViews' own file: wfopen(type={real.suffix[1:].lower()}) {real.name}"
    )
    return own


def save(saved: Workfile, path: Path, stands_for: str, origin: Workfile, warn: Callable[[str], None]) -> None:
    """Write `saved`, which is all or part of `origin`. A file that `origin` does not know is backed up."""
    is_foreign = path.is_file() and not origin.knows(path)
    archive.write_workfile(saved, path, stands_for, partial(_back_up, path, warn) if is_foreign else None)
    origin.remember(path)


def _back_up(path: Path, warn: Callable[[str], None], replacement: Path) -> None:
    if filecmp.cmp(path, replacement, shallow=False):
        return
    slots = [path.with_name(f"{path.name}.bak{number}") for number in range(1, MOST_BACKUPS + 1)]
    backup = min(slots, key=lambda slot: slot.stat().st_mtime_ns if slot.exists() else -1)
    shutil.copy(path, backup)
    warn(f"This workfile did not come from the {path.name} that it replaces, which is kept as {backup.name}.")
