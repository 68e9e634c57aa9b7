"""The Jupyter kernel. A cell behaves as text pasted into the command window."""

from __future__ import annotations

import re
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

from evlite import __version__
from evlite.commands.help import help_text
from evlite.errors import EvliteError
from evlite.frontends.completion import complete
from evlite.frontends.notebook.output import Bundle, NotebookConsole
from evlite.interpreter.interpreter import Interpreter
from evlite.interpreter.prompt import INDENT, Prompt, error_text, open_block


class _KernelConsole(NotebookConsole):
    def __init__(self, kernel: Kernel) -> None:
        super().__init__()
        self.kernel = kernel
        self.silent = False

    def send(self, kind: str, content: Bundle) -> None:
        if not self.silent:
            self.kernel.send_response(self.kernel.iopub_socket, kind, content)

    def stream(self, name: str, text: str) -> None:
        self.send("stream", {"name": name, "text": text})

    def display(self, data: Bundle, metadata: Bundle, handle: str = "", update: bool = False) -> None:
        content = {"data": data, "metadata": metadata, "transient": {"display_id": handle} if handle else {}}
        self.send("update_display_data" if update else "display_data", content)


class EvliteKernel(Kernel):
    implementation = "evlite"
    implementation_version = __version__
    banner = f"evlite {__version__}. Type help for help."
    # Editors know no EViews. Visual Basic has the same comments, strings and most of the keywords.
    language_info = {
        "name": "eviews",
        "mimetype": "text/x-vb",
        "file_extension": ".prg",
        "codemirror_mode": "vb",
        "pygments_lexer": "eviews",
    }

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.console = _KernelConsole(self)
        self.interpreter = Interpreter(self.console)
        self.prompt = Prompt(self.interpreter)

    @property
    def kernel_info(self) -> Bundle:
        """ipykernel would offer Python's debugger, and subshells that run two cells at once."""
        return {**super().kernel_info, "supported_features": []}

    async def do_execute(self, code: str, silent: bool, *others: Any, **settings: Any) -> Bundle:
        self.console.silent = silent
        try:
            self.prompt.run(code)
        except EvliteError as error:
            return self._failed("EvliteError", error.problem, error_text(error, code))
        except KeyboardInterrupt:
            return self._failed("KeyboardInterrupt", "", "Interrupted. The workfile is kept.")
        return {
            "status": "ok",
            "execution_count": self.execution_count,
            "payload": [],
            "user_expressions": {},
        }

    def _failed(self, name: str, problem: str, text: str) -> Bundle:
        content = {"ename": name, "evalue": problem, "traceback": text.splitlines()}
        self.console.send("error", content)
        return {"status": "error", "execution_count": self.execution_count, **content}

    async def do_complete(self, code: str, cursor_pos: int) -> Bundle:
        replaced, choices = complete(self.interpreter, code[:cursor_pos].rpartition("\n")[2])
        return {
            "status": "ok",
            "matches": [choice.text for choice in choices],
            "cursor_start": cursor_pos - replaced,
            "cursor_end": cursor_pos,
            "metadata": {},
        }

    async def do_inspect(self, code: str, cursor_pos: int, *others: Any, **settings: Any) -> Bundle:
        """Help on the name at the cursor, or on the one whose bracket has just been opened."""
        names = re.finditer(r"([\w$.@]+)\(?", code)
        topic = next((name[1] for name in names if name.start() <= cursor_pos <= name.end()), "")
        try:
            data = {"text/plain": help_text(self.interpreter, topic)} if topic else {}
        except EvliteError:
            data = {}
        return {"status": "ok", "found": bool(data), "data": data, "metadata": {}}

    async def do_is_complete(self, code: str) -> Bundle:
        return {"status": "incomplete", "indent": INDENT} if open_block(code) else {"status": "complete"}


if __name__ == "__main__":
    IPKernelApp.launch_instance(kernel_class=EvliteKernel)
