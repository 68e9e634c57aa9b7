"""The XML of an xlsx file, handled as text: what is not touched keeps its bytes, which no parser promises."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from functools import cache

from evlite.formats.excel.ranges import column_number

PREFIX = r"(?:\w+:)?"  # some programs write <x:row>

Element = re.Match[str]  # with the groups "attributes" and "content"


@cache
def _element(tag: str) -> re.Pattern[str]:
    attributes = r"""(?P<attributes>(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*+)\s*"""
    return re.compile(rf"<{PREFIX}{tag}{attributes}(?:/>|>(?P<content>.*?)</{PREFIX}{tag}\s*>)", re.DOTALL)


@cache
def _attribute(name: str) -> re.Pattern[str]:
    return re.compile(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", re.DOTALL)


def elements(tag: str, text: str | None) -> Iterator[Element]:
    return _element(tag).finditer(text or "")


def first(tag: str, text: str | None) -> Element | None:
    return _element(tag).search(text or "")


def needed(tag: str, text: str) -> Element:
    if found := first(tag, text):
        return found
    raise ValueError(f"it has no {tag}")


def attribute(element: Element | None, name: str) -> str:
    found = element and _attribute(name).search(element["attributes"])
    return html.unescape(found[2]) if found else ""


def with_attributes(attributes: str, **values: object) -> str:
    """None removes one."""
    for name, value in values.items():
        attributes = _attribute(name).sub("", attributes) + ("" if value is None else f' {name}="{value}"')
    return attributes


def tag_like(element: Element, tag: str) -> str:
    """A tag with the element's prefix."""
    name = re.split(r"[\s/>]", element[0][1:50], maxsplit=1)[0]
    return name[: name.rfind(":") + 1] + tag


def written(tag: str, attributes: str = "", content: str | None = None) -> str:
    return f"<{tag}{attributes}>{content}</{tag}>" if content else f"<{tag}{attributes}/>"


def replaced(element: Element, new: str) -> str:
    """The text that the element was found in, with `new` in its place."""
    return element.string[: element.start()] + new + element.string[element.end() :]


def extended(text: str, parent: str, tag: str, attributes: str, content: str | None = None) -> str:
    """With one more child at the end of `parent`, whose count is kept true."""
    old = needed(parent, text)
    children = (old["content"] or "") + written(tag_like(old, tag), attributes, content)
    count = sum(1 for _ in elements(tag, children)) if attribute(old, "count") else None
    return replaced(
        old, written(tag_like(old, parent), with_attributes(old["attributes"], count=count), children)
    )


def numbered_rows(sheet_data: str | None) -> Iterator[tuple[int, Element]]:
    """From 1. A row or cell that does not give its place follows the one before."""
    number = 0
    for row in elements("row", sheet_data):
        number = int(attribute(row, "r") or number + 1)
        yield number, row


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    number = 0
    for cell in elements("c", row["content"]):
        number = column_number(attribute(cell, "r").rstrip("0123456789")[:4]) or number + 1
        yield number, cell
