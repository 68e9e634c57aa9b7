"""How soon an editor has its findings after an edit: python -m benchmarks.editor"""

from __future__ import annotations

import asyncio
import statistics
import tempfile
import time
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from benchmarks.timing import EVLITE, duration, row

LINES = 3000
EDITS = 7
TARGET = 0.5  # seconds

PIECE = """\
subroutine fit_{n}(series y, scalar lags)
  equation eq_{n}.ls(cov=hac) dlog(y) c dlog(y(-1)) x{n}(-1 to -4) @trend
  !best{n} = @recode(eq_{n}.@aic < {n}, eq_{n}.@coefs(2), na)
endsub
smpl 1990q1 @last if x{n} > 0
series gap{n} = 100*(log(gdp{n}) - @movav(log(gdp{n}), 8)) + {n}*@pch(cpi)
for %c uk us fr
  if @isobject(%c + "{n}") and !k > {n} then
    series {{%c}}_{n} = @elem({{%c}}, "2000q1")*w{n}(!k)
    call fit_{n}({{%c}}_{n}, 4)
  endif
next
freeze(mode=overwrite, out{n}) eq_{n}.output
out{n}.setformat(@all) f.{n}
graph fig{n}.line gap{n} gdp{n}"""


async def delays(folder: Path, faults: list[str]) -> list[float]:
    """For each kind of fault, the median time from typing it to the server's report of it."""
    client, reports = LanguageClient("benchmark", "1"), asyncio.Queue[types.PublishDiagnosticsParams]()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: reports.put_nowait(params))
    await client.start_io(*EVLITE, "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    lines = [line for n in range(LINES // len(PIECE.splitlines())) for line in PIECE.format(n=n).splitlines()]
    uri, medians, version = (folder / "long.prg").as_uri(), [], 0
    item = types.TextDocumentItem(uri, "eviews", version, "\n".join(lines))
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    if found := (await reports.get()).diagnostics:
        raise SystemExit(f"The program should have no findings: {found[0].message}")
    for fault in faults:
        times = []
        for _ in range(EDITS):
            version += 1
            text = "\n".join([*lines[: LINES // 2], fault.format(version), *lines[LINES // 2 :]])
            edit = [types.TextDocumentContentChangeWholeDocument(text)]
            start = time.perf_counter()
            client.text_document_did_change(
                types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(version, uri), edit)
            )
            if [each.range.start.line for each in (await reports.get()).diagnostics] != [LINES // 2]:
                raise SystemExit(f"The fault was not reported on its line: {fault}")
            times.append(time.perf_counter() - start)
        medians.append(statistics.median(times))
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return medians


def main() -> None:
    faults = {
        f"Findings after an edit to {LINES:,} lines": "series z = @meen{}(x)",
        "  when the edit leaves a block open": "if !k > {} then",
    }
    with tempfile.TemporaryDirectory() as folder:
        times = asyncio.run(delays(Path(folder), list(faults.values())))
    for work, delay in zip(faults, times, strict=True):
        row(work, duration(delay), "", "", f"at most {TARGET:g} s", delay <= TARGET)


if __name__ == "__main__":
    main()
