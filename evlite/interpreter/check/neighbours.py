"""The programs around the one being checked. They may include it, be run by it, or be its add-ins."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from evlite.commands.addins import registered_by
from evlite.errors import EvliteError
from evlite.language.source import read_program

DEEPEST_FOLDER = 3  # below the parent of the program's folder
MOST_FOLDERS = 300
MOST_PROGRAMS = 1000

_USES = re.compile(r"^[^'\n]*\b(?:include|exec|run)\b(.*)", re.MULTILINE)
_DEFINES = re.compile(r"^[ \t]*subroutine\s+(?:local\s+)?([\w$]+)", re.MULTILINE)


class Neighbours:
    """Nothing is read until a question needs it, and then only once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()

    def _folders(self) -> Iterator[list[os.DirEntry[str]]]:
        """The contents of each folder, nearest first."""
        pending, seen = [(self.folder, 1), (self.folder.parent, 0)], set()
        for folder, depth in pending:
            if folder in seen or depth > DEEPEST_FOLDER:
                continue
            seen.add(folder)
            with suppress(OSError), os.scandir(folder) as listing:
                entries = sorted((each for each in listing if each.name[0] != "."), key=lambda e: e.name)
                pending += [(Path(each), depth + 1) for each in entries if each.is_dir(follow_symlinks=False)]
                yield entries

    @cached_property
    def _texts(self) -> dict[Path, str]:
        entries = (each for folder in islice(self._folders(), MOST_FOLDERS) for each in folder)
        paths = (Path(each) for each in entries if each.name.lower().endswith(".prg") and each.is_file())
        texts = {}
        for path in islice(paths, MOST_PROGRAMS):
            with suppress(EvliteError):
                texts[path] = read_program(path).lower()
        return texts

    @cached_property
    def _used(self) -> str:
        return "\n".join(line for text in self._texts.values() for line in _USES.findall(text))

    @cached_property
    def subroutines(self) -> dict[str, Path]:
        return {name: path for path, text in reversed(self._texts.items()) for name in _DEFINES.findall(text)}

    @cached_property
    def addins(self) -> dict[str, Path]:
        """By name: those that some program registers, and any program that acts on `_this`."""
        found = {
            path.stem.lower(): path for path, text in self._texts.items() if re.search(r"\b_this\b", text)
        }
        installers = (path for path, text in self._texts.items() if "addin" in text)
        return found | {name: path for path in installers for _, name in registered_by(path)}

    def use(self, path: Path) -> bool:
        """Whether one of them includes or runs a file of this name."""
        return bool(re.search(rf"(?<![\w-]){re.escape(path.stem.lower())}(?![\w-])", self._used))

    def named(self, name: str) -> Path | None:
        """The only program with this file name."""
        found = [path for path in self._texts if name.lower() in (path.name.lower(), path.stem.lower())]
        return found[0] if len(found) == 1 else None
