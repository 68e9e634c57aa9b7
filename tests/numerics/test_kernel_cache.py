"""The cache of machine code, on a kernel small enough to compile several times."""

import os

import pytest

from evlite import EvliteError
from evlite.numerics.compiled import cache
from evlite.numerics.compiled.entries import Entry, announcing_compilation

SOURCE = """
from evlite.numerics.compiled.kernels import kernel

@kernel
def scaled(x: float) -> float:
    return {} * x
"""


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "ROOT", tmp_path)
    monkeypatch.setenv("EVLITE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (tmp_path / "tiny.py").write_text(SOURCE.format(2))
    return tmp_path / "tiny.py"


def first_call():
    """What a new process would get for 10, and what it would be told."""
    said = []
    with announcing_compilation(said.append):
        return Entry("tiny", "scaled", "tiny")(10.0), " ".join(said)


def test_the_key_is_the_content_and_damage_is_no_error(source, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert first_call() == (20, "Compiling the tiny kernels. This happens once, on first use.")
    assert first_call() == (20, "")
    [kept] = (source.parent / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:-100])
    assert first_call()[0] == 20
    assert first_call() == (20, "")
    source.write_text(SOURCE.format(3))
    os.utime(source, (0, 0))
    assert first_call()[0] == 30


def test_a_cache_that_cannot_be_written_says_so(source, monkeypatch):
    monkeypatch.setenv("EVLITE_CACHE_DIR", str(source / "below a file"))
    value, said = first_call()
    assert value == 20 and "EVLITE_CACHE_DIR" in said and "once" not in said


def test_a_kernel_that_does_not_compile_is_a_plain_error(source):
    source.write_text("import no_such_module")
    with pytest.raises(EvliteError, match="Compiling failed.*no_such_module"):
        first_call()


def test_the_digest_follows_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "ROOT", tmp_path)
    (tmp_path / "evlite").mkdir()
    (tmp_path / "evlite" / "a.py").write_text("from evlite import b as other")
    (tmp_path / "evlite" / "b.py").write_text("from evlite.c import SIZE")
    digests = set()
    for size in (1, 2):
        (tmp_path / "evlite" / "c.py").write_text(f"SIZE = {size}")
        digests.add(cache.source_digest("evlite.a"))
    assert len(digests) == 2
