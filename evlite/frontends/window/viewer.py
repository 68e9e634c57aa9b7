"""Graphs in windows on the screen.

The windows belong to a process of their own, so they answer the mouse during a long estimation.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import warnings
from typing import Any

from evlite.graphs.drawing.render import draw_in_window
from evlite.objects.graph import Graph

MOST_WINDOWS = 12  # a loop that shows a graph on every pass must not bury the screen
PATIENCE = 60  # seconds to wait for a window, which may include building matplotlib's font cache
POLL_EVERY = 50  # milliseconds


def has_screen() -> bool:
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY"))  # Tk needs X, which Wayland desktops also provide


class Viewer:
    def __init__(self) -> None:
        self._pipe: Any = None
        self._works = True

    def show(self, graph: Graph, name: str) -> bool:
        """Whether a window opened. A graph that has a name replaces the window of that name."""
        if not self._works:
            return False
        try:
            self._pipe = self._pipe or _start()
            while self._pipe.poll():  # an answer that Ctrl-C left unread
                self._pipe.recv()
            self._pipe.send((graph, name))
            self._works = self._pipe.poll(PATIENCE)
            return self._works and self._pipe.recv()
        except (EOFError, OSError):  # no Tk, or a display that does not answer
            self._works = False
            return False


def _start() -> Any:
    processes = multiprocessing.get_context("spawn")
    ours, theirs = processes.Pipe()
    processes.Process(target=_serve, args=(theirs,), daemon=True).start()
    theirs.close()
    return ours


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is meant for the command window
    warnings.simplefilter("ignore")  # anything printed here would land in the line being typed
    try:
        import tkinter
    except ImportError:
        return
    try:
        root = tkinter.Tk(className="evlite")
    except tkinter.TclError:
        return
    root.withdraw()
    windows: dict[object, Any] = {}

    def poll() -> None:
        root.after(POLL_EVERY, poll)
        try:
            if pipe.poll():
                graph, name = pipe.recv()
                pipe.send(_open(root, windows, graph, name))
        except (EOFError, OSError):
            root.destroy()

    poll()
    root.mainloop()


def _open(root: Any, windows: dict[object, Any], graph: Graph, name: str) -> bool:
    import tkinter

    window = tkinter.Toplevel(root)
    window.title(name.upper() or graph.summary)
    try:
        draw_in_window(graph, window)
    except Exception:  # the command window then draws it in characters
        window.destroy()
        return False
    key = name.lower() or window
    if key in windows or len(windows) >= MOST_WINDOWS:
        windows.pop(key if key in windows else next(iter(windows))).destroy()
    windows[key] = window
    return True
