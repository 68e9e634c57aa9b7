"""What a session remembers about its programs, their errors and their messages."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from pathlib import Path

from evlite.errors import EvliteError
from evlite.runtime.scope import Slot

# The program of each add-in, by object type ("" for a command) and name. None once it is unregistered.
AddIns = dict[tuple[str, str], Path | None]


@dataclass
class ProgramRun:
    """A program file that is running."""

    path: Path
    options: list[str] = field(default_factory=list)
    this: Slot | None = None  # the object that `_this` stands for


@dataclass
class ErrorCount:
    limit: int = 1
    count: int = 0
    last: EvliteError | None = None  # of the previous line only
    fatal: EvliteError | None = None  # on its way out through the blocks around it, and counted already


@dataclass
class Log:
    kinds: set[str] = field(default_factory=lambda: {"logmsg"})  # what `logmode` has switched on
    logs: dict[str, list[str]] = field(default_factory=dict)  # by lower-case name
    current: str = ""
    file: Path | None = None
    saves: bool = False  # each message goes to `file` as well
    stamps: bool = False

    def lines(self, name: str = "") -> list[str]:
        return self.logs.setdefault(name.lower() or self.current, [])

    def keep(self, kind: str, text: str, name: str = "", file: Path | None = None) -> bool:
        """Record a message, if its kind is wanted."""
        if kind not in self.kinds:
            return False
        text = time.strftime("%Y-%m-%d %H:%M:%S ") + text if self.stamps else text
        self.lines(name).append(text)
        if file := file or (self.file if self.saves else None):
            with file.open("a", encoding="utf-8") as stream:
                stream.write(f"{text}\n")
        return True


@dataclass
class Printer:
    """Where printed views go. With no file, spool or base name, they go to the console."""

    file: Path | None = None
    spool: str = ""
    base_name: str = ""  # of the objects that they are frozen as
    prints_all: bool = False
