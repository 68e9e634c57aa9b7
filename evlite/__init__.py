"""evlite: a free interpreter for EViews programs, built around state space models."""

from __future__ import annotations

import os
from typing import Any

from evlite.errors import EvliteError
from evlite.interpreter.session import Session

__version__ = "0.1.0"
__all__ = ["EvliteError", "Session", "__version__", "read_workfile"]


def read_workfile(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The series of each page as a pandas DataFrame, by page name. Any file that `wfopen` reads will do.

    Remarks on the file, such as objects that could not be loaded, are Python warnings.
    """
    import warnings
    from pathlib import Path

    from evlite.formats.any_reader import find_source, read_any
    from evlite.formats.frames import page_frame
    from evlite.formats.tabular.columns import Layout

    remarks: list[str] = []
    workfile = read_any(find_source(os.fspath(path), [Path.cwd()], remarks.append), Layout(), remarks.append)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return {page.name: page_frame(page) for page in workfile.pages}


def load_ipython_extension(shell: object) -> None:
    """Called by `%load_ext evlite`."""
    from evlite.frontends.notebook.magic import register

    register(shell)
