"""The line editor: highlighting, completion, history, blocks and the status bar."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.output import create_output
from prompt_toolkit.styles import Style

from evlite.errors import shorten
from evlite.frontends.completion import complete
from evlite.frontends.highlighting import tokens
from evlite.interpreter.interpreter import Interpreter
from evlite.interpreter.prompt import CLOSERS, INDENT, open_block

PROMPT = "evlite> "

Status = list[tuple[str, str]]  # (label, value)

# The terminal's own colours, which suit its background, be that light or dark.
STYLE = Style.from_dict(
    {
        "prompt": "bold ansigreen",
        "prompt-continuation": "ansibrightblack",
        "comment": "ansibrightblack italic",
        "string": "ansigreen",
        "variable": "ansiyellow",
        "function": "ansicyan",
        "number": "ansicyan",
        "keyword": "bold ansimagenta",
        "command": "bold ansiblue",
        "bottom-toolbar": "noreverse bg:#30363d #e6edf3",
        "bottom-toolbar label": "#9da7b3",
        "bottom-toolbar attention": "#f0c05a",
    }
)


class Cancelled(KeyboardInterrupt):
    """A command was entered, and stopped before it began."""


def make_editor(interpreter: Interpreter, status: Callable[[], Status]) -> PromptSession[str]:
    """With results sent to a file, the editor still belongs on the terminal."""
    return PromptSession(
        [("class:prompt", PROMPT)],
        multiline=True,
        prompt_continuation="...> ".rjust(len(PROMPT)),
        lexer=_Lexer(),
        completer=_Completer(interpreter),
        complete_while_typing=False,
        history=_history(),
        enable_history_search=True,
        auto_suggest=AutoSuggestFromHistory(),
        key_bindings=_keys(),
        bottom_toolbar=lambda: _status_bar(status()),
        style=STYLE,
        output=create_output(always_prefer_tty=True),
    )


def read_command(editor: PromptSession[str]) -> str:
    """The editor keeps the terminal for a moment after Enter. A Ctrl-C in that moment arrives as a key
    and not as a signal, and would wait for the next prompt while the command ran on."""
    text = editor.prompt(handle_sigint=False)
    keys = [*get_typeahead(editor.input), *editor.input.read_keys()]
    if any(press.key == Keys.ControlC for press in keys):
        raise Cancelled
    store_typeahead(editor.input, keys)
    return text


def ask(question: str, default: str = "") -> str:
    session: PromptSession[str] = PromptSession(output=create_output(always_prefer_tty=True))
    return session.prompt(question, default=default).strip()


class _Lexer(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        return lambda row: [
            (f"class:{kind}" if kind else "", text) for kind, text in tokens(document.lines[row])
        ]


class _Completer(Completer):
    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        replaced, choices = complete(self.interpreter, document.current_line_before_cursor)
        return (Completion(each.text, -replaced, display_meta=shorten(each.about)) for each in choices)


def _history() -> History:
    try:
        path = Path(os.environ.get("EVLITE_HISTORY") or Path.home() / ".evlite_history")
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
    except (OSError, RuntimeError):  # no home, or a read-only one
        return InMemoryHistory()
    return FileHistory(path)


def _status_bar(status: Status) -> StyleAndTextTuples:
    """What does not fit goes on to another line."""
    bar, width = _awaited(), get_app().output.get_size().columns
    used = sum(len(fragment[1]) for fragment in bar)
    for label, value in status:
        label, value = f" {label}" if label else "", f" {value} " if value else ""
        if used and used + len(label + value) > width:
            bar.append(("", "\n"))
            used = 0
        bar += [("class:label", label), ("", value)]
        used += len(label + value)
    return bar


def _awaited() -> StyleAndTextTuples:
    """Why Enter has not run the text."""
    text = get_app().current_buffer.text
    closer = CLOSERS.get(open_block(text)) if text.count("\n") in range(1, 200) else None
    return [("class:attention", f" Waiting for {closer} ")] if closer else []


def _keys() -> KeyBindings:
    keys = KeyBindings()
    editing = has_focus(DEFAULT_BUFFER)

    @Condition
    def in_indent() -> bool:
        document = get_app().current_buffer.document
        return "\n" in document.text and not document.current_line_before_cursor.strip()

    @keys.add("enter", filter=editing)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None  # keep the choice
            return
        _outdent_closer(buffer)
        if open_block(buffer.text):
            _new_line(buffer)
        else:
            buffer.validate_and_handle()

    @keys.add("escape", "enter", filter=editing)
    def add_line(event: KeyPressEvent) -> None:
        _new_line(event.current_buffer)

    @keys.add("tab", filter=editing & in_indent)
    def indent(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(INDENT)

    @keys.add("<bracketed-paste>", filter=editing)
    def paste(event: KeyPressEvent) -> None:
        """Tabs would be drawn as ^I."""
        lines = event.data.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        event.current_buffer.insert_text("\n".join(map(_without_tabs, lines)))

    return keys


def _without_tabs(line: str) -> str:
    return "".join(text if kind == "string" else text.replace("\t", INDENT) for kind, text in tokens(line))


def _margin(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _new_line(buffer: Buffer) -> None:
    line = buffer.document.current_line_before_cursor
    opens = open_block(line) in CLOSERS or line.strip().lower() == "else"
    buffer.insert_text("\n" + _margin(line) + INDENT * opens)


def _outdent_closer(buffer: Buffer) -> None:
    """Move a `next` or `else` that is still at the indentation that it was given."""
    *earlier, line = buffer.text.split("\n")
    word = "".join(line.lower().split()[:1])
    if not (earlier and buffer.document.is_cursor_at_the_end and word in ("else", *CLOSERS.values())):
        return
    given = _margin(earlier[-1]) + INDENT * (open_block(earlier[-1]) in CLOSERS)
    if _margin(line) == given:
        buffer.document = Document("\n".join([*earlier, line.removeprefix(INDENT)]))
