"""`evlite lsp` through a real client, its answers, and the Pygments lexer."""

import asyncio
import sys
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need_module

from evlite.frontends.editor.document import Document
from evlite.interpreter.check.neighbours import Neighbours

PROGRAM = """\
include tools
%face = "\U0001f600" + @lefft("ab", 1)
equation eq.ls(cov=hac) y c x
call tidy(y)
subroutine own(scalar k)
  !twice = 2*k
endsub
shell touch ran
eq.forec"""


async def converse(folder):
    from lsprotocol import types
    from pygls.lsp.client import LanguageClient

    client, reports = LanguageClient("test", "1"), asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: reports.put_nowait(params))
    await client.start_io(sys.executable, "-m", "evlite", "lsp", cwd=Path(__file__).parents[2])
    started = await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    uri = (folder / "main.prg").as_uri()
    name = types.TextDocumentIdentifier(uri)

    async def errors():
        found = (await reports.get()).diagnostics
        return [(e.range.start.line, e.range.start.character, e.message) for e in found if e.severity == 1]

    client.text_document_did_open(
        types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "", 1, PROGRAM))
    )
    in_tools = (
        0,
        0,
        'tools.prg:3: Syntax error: "1 +" ends too early. Something must follow the last operator.',
    )
    assert await errors() == [(1, 15, "@LEFFT is not a function. Did you mean @left?"), in_tools]
    mended = [types.TextDocumentContentChangeWholeDocument(PROGRAM.replace("lefft", "left"))]
    client.text_document_did_change(
        types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(2, uri), mended)
    )
    assert await errors() == [in_tools]

    offered = await client.text_document_completion_async(types.CompletionParams(name, types.Position(8, 8)))
    assert [(each.label, each.text_edit.range.start.character) for each in offered] == [("forecast", 3)]
    hover = await client.text_document_hover_async(types.HoverParams(name, types.Position(1, 16)))
    assert hover.contents.value.startswith("@left(")
    place = await client.text_document_definition_async(types.DefinitionParams(name, types.Position(3, 6)))
    assert (place.uri, place.range.start.line) == ((folder / "tools.prg").as_uri(), 1)
    listed = await client.text_document_document_symbol_async(types.DocumentSymbolParams(name))
    assert [each.name for each in [*listed, *listed[-1].children]] == ["%face", "eq", "own", "k", "!twice"]
    data = (await client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(name))).data
    legend = started.capabilities.semantic_tokens_provider.legend.token_types
    coloured = [(*data[at : at + 3], legend[data[at + 3]]) for at in range(0, 20, 5)]
    assert coloured == [
        (0, 0, 7, "keyword"),
        (1, 0, 5, "variable"),
        (0, 8, 4, "string"),
        (0, 7, 5, "function"),
    ]
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()


def test_a_client_gets_its_answers(tmp_path):
    need_module("pygls")
    (tmp_path / "tools.prg").write_text(
        "' Tools\nsubroutine tidy(series s)\n!n = 1 +\nendsub", encoding="utf-8"
    )
    asyncio.run(asyncio.wait_for(converse(tmp_path), 120))


def at_cursor(folder, text):
    """The document without its |, and where that stood."""
    before = text.partition("|")[0].split("\n")
    return (
        Document(folder / "main.prg", text.replace("|", ""), Neighbours(folder)),
        len(before) - 1,
        len(before[-1]),
    )


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ("!rho = 1\nif !r|", "!rho", "if"),
        ("table t\nt.set|", "setformat", "setelem"),
        ("loaded.hp|", "hpf", "ls"),
        ("{%g}_1.sete|", "setelem", "hpf"),
        ("subroutine f(group g)\n!n = g.@c|\nendsub\nequation g", "@count", "@coefs"),
        ("subroutine first\nendsub\ncall |", "first", "series"),
        ("equation e.ls(|", "cov=", "series"),
    ],
)
def test_completion(tmp_path, text, wanted, unwanted):
    document, row, column = at_cursor(tmp_path, text)
    offered = [choice.text for choice in document.completions(row, column)[1]]
    assert wanted in offered and unwanted not in offered


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sm|pl @all", "smpl"),
        ("series x\nx.h|pf y", "Hodrick"),
        ("series x\nx.hpf(lam|bda=3) y", "lambda="),
        ("db|open a", "valid EViews"),
        ("subroutine f(scalar k)\nendsub\ncall f|(1)", "subroutine f(scalar k)"),
        ("' sm|pl", ""),
    ],
)
def test_hover(tmp_path, text, words):
    document, row, column = at_cursor(tmp_path, text)
    found = document.help(row, column)
    assert words in found and bool(found) == bool(words)


@pytest.mark.parametrize("text", ["include o|ther", 'exec(3) ".\\Other"(a) |1', "call els|ewhere"])
def test_definition_in_another_file(tmp_path, text):
    (tmp_path / "other.prg").write_text("subroutine elsewhere\nendsub", encoding="utf-8")
    document, row, column = at_cursor(tmp_path / "", text)
    path, found_row = document.definition(row, column)
    assert (path.name, found_row) == ("other.prg", 0)


PIECES = [*"(){}.,=\"'!%@ \n_\\", "x", "if ", "for ", "call ", "subroutine ", "equation e.ls", "exec ", "::"]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), st.sampled_from(PIECES))
def test_half_typed_text_gets_answers(tmp_path_factory, before, after):
    document, row, column = at_cursor(tmp_path_factory.getbasetemp() / "none" / "none", f"{before}|{after}")
    assert all(document.span(each)[0] < len(document.rows) for each in document.findings())
    assert document.completions(row, column)[0] <= column
    assert "Internal" not in document.help(row, column)
    document.definition(row, column)


def test_the_lexer_that_pygments_is_told_of():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))[
        "project"
    ]
    lexer = EntryPoint("eviews", project["entry-points"]["pygments.lexers"]["eviews"], "").load()()
    text = "series y = @mean(!x) ' note\nif \"a'b\" then\n"
    pieces = list(lexer.get_tokens(text))
    assert "".join(piece for _, piece in pieces) == text
    kinds = {piece: str(kind).removeprefix("Token.") for kind, piece in pieces}
    wanted = ["Name.Builtin", "Name.Function", "Comment.Single", "Keyword", "Literal.String.Double"]
    assert [kinds[piece] for piece in ("series", "@mean", "' note", "if", '"a\'b"')] == wanted
