"""The language server: `Document`'s answers in the terms of the Language Server Protocol."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from evlite import __version__
from evlite.frontends.completion import Choice
from evlite.frontends.editor.document import Document
from evlite.frontends.editor.outline import Symbol
from evlite.frontends.highlighting import tokens
from evlite.interpreter.check.expressions import all_kinds
from evlite.interpreter.check.neighbours import Neighbours

PAUSE = 0.03  # seconds to wait for a further keystroke before checking

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "unsupported": types.DiagnosticSeverity.Warning,
    "warning": types.DiagnosticSeverity.Information,
}
_SYMBOL_KINDS = {"subroutine": types.SymbolKind.Function, "variable": types.SymbolKind.Variable}
# The protocol's name for each kind of token.
_TOKEN_TYPES = {kind: kind for kind in ("comment", "string", "variable", "function", "number", "keyword")}
_TOKEN_TYPES["command"] = "method"

server = LanguageServer("evlite", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full)
_neighbours = cache(Neighbours)
_documents: dict[str, Document] = {}


def _units(text: str) -> int:
    """The text's width as the editor counts it, usually in UTF-16."""
    return len(text) if text.isascii() else server.workspace.position_codec.client_num_units(text)


def _range(document: Document, row: int, start: int = 0, end: int | None = None) -> types.Range:
    text = document.row(row)
    return types.Range(types.Position(row, _units(text[:start])), types.Position(row, _units(text[:end])))


def _place(uri: str, position: types.Position) -> tuple[Document, int, int]:
    document = _document(uri)
    text, column, units = document.row(position.line), 0, 0
    while column < len(text) and units < position.character:
        column, units = column + 1, units + _units(text[column])
    return document, position.line, column


def _document(uri: str) -> Document:
    text = server.workspace.get_text_document(uri).source
    if uri not in _documents or _documents[uri].text != text:
        path = Path(to_fs_path(uri) or "untitled.prg").absolute()
        _documents[uri] = Document(path, text, _neighbours(path.parent))
    return _documents[uri]


def _diagnostics(document: Document) -> Iterator[types.Diagnostic]:
    for finding in document.findings():
        is_included = finding.line.file != str(document.path)
        place = f"{Path(finding.line.file).name}:{finding.line.number}: " if is_included else ""
        # The editor marks the place itself, so of a hint that points at it only the advice is kept.
        message = " ".join([place + finding.problem, finding.hint.rpartition("^\n")[2]]).strip()
        where = _range(document, *document.span(finding))
        yield types.Diagnostic(where, message, _SEVERITIES[finding.level], source="evlite")


def _publish(uri: str) -> None:
    version = server.workspace.get_text_document(uri).version
    found = list(_diagnostics(_document(uri)))
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def opened(params: types.DidOpenTextDocumentParams) -> None:
    _publish(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
async def changed(params: types.DidChangeTextDocumentParams) -> None:
    await asyncio.sleep(PAUSE)
    uri = params.text_document.uri
    if server.workspace.get_text_document(uri).version == params.text_document.version:
        _publish(uri)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def saved(params: types.DidSaveTextDocumentParams) -> None:
    """Any open program may include the file."""
    uris = list(_documents)
    _neighbours.cache_clear()
    _documents.clear()
    for uri in uris:
        _publish(uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: types.DidCloseTextDocumentParams) -> None:
    _documents.pop(params.text_document.uri, None)
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=list(".@!%(")))
def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    document, row, column = _place(params.text_document.uri, params.position)
    replaced, choices = document.completions(row, column)
    where = _range(document, row, column - replaced, column)
    return [_offered(choice, where) for choice in choices]


def _offered(choice: Choice, where: types.Range) -> types.CompletionItem:
    kinds, text = types.CompletionItemKind, choice.text
    is_name = text[0] in "!%" or choice.about in all_kinds()
    kind = kinds.Variable if is_name else kinds.Function if text[0] == "@" else kinds.Keyword
    edit = types.TextEdit(where, text)
    return types.CompletionItem(choice.label or text, kind=kind, detail=choice.about, text_edit=edit)


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    document, row, column = _place(params.text_document.uri, params.position)
    text = document.help(row, column)
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text)) if text else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    document, row, column = _place(params.text_document.uri, params.position)
    found = document.definition(row, column)
    if found is None:
        return None
    uri = params.text_document.uri if found[0] == document.path else found[0].absolute().as_uri()
    return types.Location(uri, types.Range(types.Position(found[1], 0), types.Position(found[1], 0)))


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    document = _document(params.text_document.uri)

    def converted(symbol: Symbol) -> types.DocumentSymbol:
        first = _range(document, symbol.line.number - 1)
        whole = types.Range(first.start, _range(document, max(symbol.last, symbol.line.number) - 1).end)
        kind = _SYMBOL_KINDS.get(symbol.kind, types.SymbolKind.Object)
        inside = [converted(each) for each in symbol.inside if each.is_in_main_file]
        return types.DocumentSymbol(symbol.name, kind, whole, first, detail=symbol.kind, children=inside)

    return [converted(symbol) for symbol in document.symbols if symbol.is_in_main_file]


@server.feature(
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, types.SemanticTokensLegend(list(_TOKEN_TYPES.values()), [])
)
def colours(params: types.SemanticTokensParams) -> types.SemanticTokens:
    """For each token: its row and column relative to the one before, its width, type and modifiers."""
    kinds, data, last_row, last_column = list(_TOKEN_TYPES), list[int](), 0, 0
    for row, line in enumerate(_document(params.text_document.uri).rows):
        column = 0
        for kind, text in tokens(line):
            if kind:
                step = column - last_column if row == last_row else column
                data += [row - last_row, step, _units(text), kinds.index(kind), 0]
                last_row, last_column = row, column
            column += _units(text)
    return types.SemanticTokens(data)
