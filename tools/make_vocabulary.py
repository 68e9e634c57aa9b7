"""Writes `runtime/vocabulary.txt` from the HTML pages of EViews' help. Only names are taken.

    python -m tools.make_vocabulary FOLDER

Where a page is unclear it errs towards listing an option, since a listed one is refused and not passed over.
"""

from __future__ import annotations

import html
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from evlite.language.words import split_commas, take_brackets
from evlite.runtime.vocabulary import ANY_NUMBER, ANY_WORD, HARMLESS, TABLE, UNLISTED, Key, option_name

_OPTION = re.compile(r"[a-z0-9_?]+=?")
_HARMLESS = re.compile(r"Print\b|Force the dialog|\[Do / do not\] display the starting")
_BORROWS = re.compile(r"\boptions\b|equivalent|same as|replaced|supersede|compatibility", re.IGNORECASE)


def plain(markup: str) -> str:
    text = html.unescape(re.sub(r"<[^>]+>", "", markup))
    return " ".join(text.translate(str.maketrans("“”–\u2011", '""--')).split())


def paragraphs(page: str, classes: str) -> list[str]:
    return re.findall(rf'(?s)<div [^>]*class="(?:{classes})"[^>]*>(.*?)</div>', page)


def code_lines(page: str) -> list[str]:
    return [plain(line).lower() for line in paragraphs(page, r"[\w-]*Input")]


def tabled_options(page: str) -> Iterator[str]:
    for row in re.findall(r"(?s)<tr.*?</tr>", page):
        cells = re.findall(r"(?s)<td.*?</td>", row)
        if len(cells) < 2 or not plain(cells[0]) or "Command_Name" in cells[0]:
            continue
        text = re.sub(r'\([^)]*\)|"[^"]*"', "", plain(cells[0]).lower())
        if "=" not in text and not plain(re.sub(r'(?s)<span class="Argument.*?</span>', "", cells[0])):
            yield from (ANY_WORD, ANY_NUMBER)  # a placeholder, in italics
            continue
        mark = HARMLESS if _HARMLESS.match(plain(cells[1])) else ""
        yield from (f"{mark}{name}=" for name in re.findall(r"([\w?]+)\s*\[?\s*=", text))
        bare = re.sub(r"[\w?]+\s*=\s*(\[.*?\]|\w*)", "", text)
        for choice in re.split(r"[,/]|\bor\b", re.sub(r"\[.*?\]|\+/-", "", bare)):
            word = re.fullmatch(r"[-+]?\s*(\w+)", choice.strip())
            yield from [mark + word.group(1)] if word else []


def used_options(name: str, lines: list[str]) -> Iterator[str]:
    """Those that lines of code give to the command or proc."""
    for line in lines:
        use = re.search(rf"(?:^|\.){name}(?=\()", line) if name in line else None
        parts = take_brackets(line[use.end() :]) if use else None
        for item in split_commas(parts[0]) if parts else []:
            yield ANY_NUMBER if item.isdecimal() else option_name(item)


def page_options(name: str, page: str) -> set[str]:
    head = re.split(r">\s*(?:Examples?|Cross-references)\s*<", page)[0]
    prose = " ".join(map(plain, paragraphs(head, 'Body_Text|Table_Text|List_[^"]*'))).lower()
    options = {*tabled_options(page), *re.findall(r'"(\w+)" option', prose)}
    options |= {f"{word}=" for word in re.findall(r'"(\w+) ?=', prose)}
    syntax = [re.sub(r"[\[\]]", "", plain(line).lower()) for line in paragraphs(head, "Command_Types")]
    written = set(used_options(name, syntax))
    if any(not each.endswith(("=", "option", "options", "opts", "method")) for each in written - options):
        options |= {ANY_WORD, ANY_NUMBER}
    options |= {each for each in written if each.endswith("=")}
    shown = set(used_options(name, code_lines(page)))
    options |= {each for each in shown if each.endswith("=") or ANY_WORD not in options}
    return options or ({UNLISTED} if written else set())


def keys_of(stem: str, page: str) -> list[Key]:
    """What a page describes. A graph type's page serves many objects."""
    book, _, name = stem.partition("-")
    name = name.removesuffix("_2")
    if book.startswith("functionref") and re.fullmatch(r"@?[a-z0-9_]+", name):
        return [("function", "", name)]
    if not re.fullmatch(r"[a-z0-9]+", name):
        return []
    if book == "graphmaster":
        header = plain(" ".join(paragraphs(page, "Command_Header"))).lower()
        owners = ["graph", *re.findall(r"(\w+) view", header)]
        return [("command", "", name), *(("proc", owner, name) for owner in owners)]
    owner = book.removesuffix("cmd")
    if owner in ("command", name) or (book == "progref" and name in ("pon", "poff", "sleep")):
        return [("command", "", name)]
    return [("proc", owner, name)] if book.endswith("cmd") else []


def listed_names(owner: str, page: str) -> Iterator[Key]:
    """The procs, views and members on an object type's own page."""
    yield "command", "", owner
    for paragraph in paragraphs(page, "Object_Reference"):
        label = plain(re.split(r"\t|&#9;", paragraph.strip())[0]).lower()
        if label.startswith("@"):
            yield from (("member", owner, name) for name in re.findall(r"(?:^|or |, ?)(@\w+)", label))
        elif "href" in paragraph and re.fullmatch(r"\w+", label) and label != owner:
            yield "proc", owner, label


def lenders(page: str) -> Iterator[str]:
    """The pages to which this one refers its reader for the options."""
    head = re.split(r">\s*(?:Examples?|Cross-references)\s*<", page)[0]
    for paragraph in paragraphs(head, "Body_Text|Command_Description"):
        if _BORROWS.search(plain(paragraph)):
            yield from re.findall(r'href="(\w+cmd-\w+)\.html', paragraph)


def vocabulary(folder: Path) -> dict[Key, set[str]]:
    pages = {path.stem: path.read_text("utf-8", errors="replace") for path in folder.glob("*.html")}
    guides = [line for stem, page in pages.items() if not keys_of(stem, page) for line in code_lines(page)]
    own = {
        stem: page_options(keys[0][2], page) for stem, page in pages.items() if (keys := keys_of(stem, page))
    }
    table: dict[Key, set[str]] = defaultdict(set)
    for stem, options in own.items():
        for key in keys_of(stem, pages[stem]):
            table[key] |= (
                set()
                if key[0] == "function"
                else options.union(
                    *(own.get(other, set()) - {ANY_WORD} for other in lenders(pages[stem])),
                    (used for used in used_options(key[2], guides) if used.endswith("=")),
                )
            )
    for stem, page in pages.items():
        book, _, name = stem.partition("-")
        for key in (
            listed_names(name.lower(), page) if book == f"{name.lower()}cmd" and name.istitle() else ()
        ):
            table.setdefault(key, {UNLISTED} if key[0] == "proc" else set())
    return table


def tidied(options: set[str]) -> str:
    marks = {ANY_WORD, ANY_NUMBER, UNLISTED}
    kept = {each for each in options if each in marks or _OPTION.fullmatch(each.removeprefix(HARMLESS))}
    kept -= {each.removeprefix(HARMLESS) for each in kept if each.startswith(HARMLESS)}
    kept -= {"default=", "integer", "number"}
    return " ".join(sorted(kept - {UNLISTED} or kept))


def main(folder: str) -> None:
    owners: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for (kind, owner, name), options in sorted(vocabulary(Path(folder)).items()):
        owners[kind, name, tidied(options)].append(owner)
    names: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for (kind, name, listed), types in owners.items():
        names[kind, " ".join(types), listed].append(name)
    rows = sorted((kind, types, " ".join(each), listed) for (kind, types, listed), each in names.items())
    TABLE.write_text("".join("\t".join(row).rstrip() + "\n" for row in rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1])
