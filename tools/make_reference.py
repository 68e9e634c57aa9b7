"""Writes docs/reference from the registry. Run `python -m tools.make_reference` after changing an entry."""

from __future__ import annotations

import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from evlite.interpreter.calls import usage
from evlite.objects.matrix import MATRIX_KINDS
from evlite.runtime import registry
from evlite.runtime.registry import ANY_OBJECT, Entry

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written from the registry by tools/make_reference.py. Edit the docstrings, not this page. -->"
MATRICES = [*MATRIX_KINDS.split(), "svector"]
HEADINGS = {"command": "Declaration", "proc": "Procs", "view": "Views", "member": "Data members"}


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    entries = sorted(registry.entries(), key=lambda entry: (entry.name.lstrip("@"), entry.kind, entry.owners))
    objects: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        for page in dict.fromkeys(map(_page_of, entry.owners or entry.declares.split())):
            objects[page].append(entry)
    texts = {
        "commands": _commands([entry for entry in entries if entry.kind == "command"]),
        "functions": _functions([entry for entry in entries if entry.kind == "function"]),
        **{page: _object(page, objects[page]) for page in sorted(objects)},
        "unsupported": _unsupported(),
    }
    texts["README"] = _index(texts)
    return {f"{name}.md": "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in texts.items()}


def _page_of(owner: str) -> str:
    return "any-object" if owner == ANY_OBJECT else "matrix" if owner in MATRICES else owner


def _index(texts: dict[str, list[str]]) -> list[str]:
    links = [f"- [{parts[0].removeprefix('# ')}]({name}.md)" for name, parts in texts.items()]
    opening = "`help NAME` in the command window shows the same text. Square brackets mark what is optional."
    return ["# Reference", opening, "\n".join(links)]


def _commands(entries: list[Entry]) -> list[str]:
    return ["# Commands", *(part for entry in entries for part in _section(entry, "##"))]


def _functions(entries: list[Entry]) -> list[str]:
    families: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        families[entry.run.__module__].append(entry)
    parts = ["# Functions"]
    for module in sorted(families, key=lambda name: name.rpartition(".")[2]):
        title = module.rpartition(".")[2].replace("_", " ").capitalize()
        summary = (sys.modules[module].__doc__ or "").split("\n\n")[0]
        rows = [(_written(entry), entry.help, f"`{entry.example}`") for entry in families[module]]
        parts += [f"## {title}", summary.strip(), _table(("Function", "Gives", "Example"), rows)]
    return parts


def _object(page: str, entries: list[Entry]) -> list[str]:
    titles = {"any-object": "Every object", "matrix": "Matrix objects: " + ", ".join(MATRICES)}
    parts = [f"# {titles.get(page, f'{page.capitalize()} objects')}"]
    if page != "any-object":
        parts.append("See also what [every object](any-object.md) has.")
    for kind, heading in HEADINGS.items():
        chosen = [entry for entry in entries if entry.kind == kind]
        parts += [f"## {heading}"] if chosen else []
        if kind == "member" and chosen:
            rows = [(_written(entry), f"{entry.help} {_only_for(page, entry)}") for entry in chosen]
            parts.append(_table(("Member", "Gives"), rows))
        else:
            parts += [part for entry in chosen for part in _section(entry, "###", _only_for(page, entry))]
    return parts


def _only_for(page: str, entry: Entry) -> str:
    kinds = [kind for kind in MATRICES if kind in entry.owners]
    return f"For {', '.join(kinds)}." if page == "matrix" and kinds and kinds != MATRICES else ""


def _section(entry: Entry, level: str, note: str = "") -> list[str]:
    options = [(f"`{option}`", text) for option, text in entry.options.items()]
    parts = [
        f"{level} {', '.join(entry.names)}",
        f"```text\n{usage(entry)}\n```",
        entry.help,
        note,
        _table(("Option", "Meaning"), options) if options else "",
        f"Options not supported yet: {_codes(entry.missing_options)}." if entry.missing_options else "",
        f"Example:\n\n{textwrap.indent(entry.example, '    ')}" if entry.example else "",
    ]
    return [part for part in parts if part]


def _unsupported() -> list[str]:
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, owner, name in sorted(registry.missing()):
        groups[owner, kind].append(name)
    nouns = {"command": "commands", "function": "functions", "proc": "procs and views", "member": "members"}
    rows = [(f"{owner} {nouns[kind]}", _codes(names)) for (owner, kind), names in sorted(groups.items())]
    opening = "These are valid EViews. evlite stops at them and says so, and `evlite check` lists them."
    return ["# Not supported yet", opening, _table(("Kind", "Names"), rows)]


def _written(entry: Entry) -> str:
    return f"`{usage(entry)}`" + (f", also {_codes(entry.names[1:])}" if entry.names[1:] else "")


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def main() -> None:
    registry.INDEX.write_text(registry.index_text(), encoding="utf-8", newline="\n")
    texts = pages()
    FOLDER.mkdir(exist_ok=True)
    for path in FOLDER.glob("*.md"):
        if path.name not in texts:
            path.unlink()
    for name, text in texts.items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
