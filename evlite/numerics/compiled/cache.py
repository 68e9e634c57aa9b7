"""Where machine code is kept between runs. A cache that is damaged or cannot be written is never an error."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[3]
MOST_VERSIONS = 20  # of one entry point, for installations and processors that share a folder
_IMPORT = re.compile(rb"^from (evlite\S*) import (\w*)", re.MULTILINE)


def source_digest(*modules: str) -> str:
    """Of these modules and all that they import from evlite. Modification times play no part."""
    digest, pending = hashlib.sha256(), list(modules)
    for module in pending:  # grows as it goes
        with suppress(OSError):  # the name is a package's or a function's
            source = ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
            digest.update(source)
            for origin, name in _IMPORT.findall(source):
                pending += [
                    new
                    for new in (origin.decode(), f"{origin.decode()}.{name.decode()}")
                    if new not in pending
                ]
    return digest.hexdigest()


def _folders() -> list[Path]:
    if chosen := os.environ.get("EVLITE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    usual = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    own = Path(os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or usual)
    return [own / "evlite"] * own.is_absolute() + [Path(__file__).with_name("__pycache__")]


def stored(name: str, key: str) -> Iterator[bytes]:
    for folder in _folders():
        with suppress(OSError):
            yield (folder / f"{name}-{key}.kernel").read_bytes()


def writable_folder() -> Path | None:
    import tempfile

    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def store(folder: Path, name: str, key: str, data: bytes) -> None:
    with suppress(OSError):
        partial = folder / f"{name}-{os.getpid()}.tmp"
        partial.write_bytes(data)
        partial.replace(folder / f"{name}-{key}.kernel")
        for old in sorted(folder.glob(f"{name}-*.kernel"), key=os.path.getmtime)[:-MOST_VERSIONS]:
            old.unlink()
