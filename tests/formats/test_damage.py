"""A damaged or oversized file gives an EvliteError or a workfile that can be used, and nothing else."""

import gzip
import io
import json
import random
import struct
import tracemalloc
import zipfile
from pathlib import Path

import pytest

from evlite import EvliteError
from evlite.formats import limits, workfile_reader
from evlite.formats.evwf import archive as evwf

SAVED = Path(__file__).parents[1] / "workfiles" / "version1.evwf"
ROUNDS = 150
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    2**31,
    10**400,
    1.5,
    "",
    "x",
    [],
    [[]],
    [1],
    {},
    {"tuple": []},
    {"fields": {}},
]


def opens(path, data):
    """Whether it opens. What does must have dates that print."""
    path.write_bytes(data)
    try:
        workfile, _ = workfile_reader.read_workfile(path)
    except EvliteError as error:
        assert path.name in error.problem
        return False
    for page in workfile.pages:
        assert page.calendar.range_text and page.calendar.label(len(page) - 1)
        assert len(page.objects["resid"].values) == len(page.sample.dates) == len(page)
    return True


def changed(data, chance):
    """Some bytes changed, mostly near the start, where the headers and the directory are."""
    data = bytearray(data)
    for _ in range(chance.choice([1, 3, 30])):
        position = chance.randrange(min(len(data), chance.choice([220, 3000, len(data), len(data)])))
        data[position] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
    return bytes(data)


def with_odd_value(document, chance):
    document = json.loads(json.dumps(document))
    places, unseen = [], [document]
    while unseen:
        node = unseen.pop()
        for key in list(node) if isinstance(node, dict) else range(len(node))[:3]:
            places.append((node, key))
            unseen += [node[key]] if isinstance(node[key], dict | list) else []
    for node, key in chance.sample(places, 3):
        node[key] = chance.choice(ODD_VALUES)
    return json.dumps(document).encode()


def packed(document, arrays=b""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(evwf.DOCUMENT, document)
        archive.writestr(evwf.ARRAYS, arrays)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name",
    ["data4_1.wf1", "ck_ch2.wf1", "urban_panel.wf1", "v01_three_pages.wf1", "simple.wf2", "version1.evwf"],
)
def test_cuts_and_changed_bytes(request, tmp_path, name):
    source = SAVED if name == SAVED.name else request.getfixturevalue("shared") / "workfiles" / name
    data, chance, path = source.read_bytes(), random.Random(name), tmp_path / name
    assert opens(path, data)
    assert not any(opens(path, data[: chance.randrange(len(data) - 30)]) for _ in range(20))
    assert not all([opens(path, changed(data, chance)) for _ in range(ROUNDS)])  # noqa: C419


def test_changed_compressed_series(shared, tmp_path):
    data, chance = (shared / "workfiles" / "fertility_compressed.wf1").read_bytes(), random.Random(1)
    heads = [struct.unpack_from("<I", data, 196 + 26 + 70 * entry + 14)[0] for entry in range(11)]
    for _ in range(8):
        damaged = bytearray(data)
        for head in heads:
            damaged[head + chance.randrange(22, 40)] = chance.randrange(256)
        assert opens(tmp_path / "a.wf1", damaged)


def test_wrong_types_behind_a_valid_checksum(tmp_path):
    chance = random.Random(2)
    with zipfile.ZipFile(SAVED) as archive:
        document, arrays = json.loads(archive.read(evwf.DOCUMENT)), archive.read(evwf.ARRAYS)
    results = {
        opens(tmp_path / "a.evwf", packed(with_odd_value(document, chance), arrays)) for _ in range(ROUNDS)
    }
    assert results == {True, False}


def test_wrong_types_in_wf2(shared, tmp_path):
    chance = random.Random(3)
    document = json.loads(gzip.decompress((shared / "workfiles" / "simple.wf2").read_bytes()))
    results = {opens(tmp_path / "a.wf2", with_odd_value(document, chance)) for _ in range(ROUNDS)}
    assert results == {True, False}


def refused_within(path, data, problem, most_memory):
    path.write_bytes(data)
    tracemalloc.start()
    try:
        with pytest.raises(EvliteError, match=problem):
            workfile_reader.read_workfile(path)
        assert tracemalloc.get_traced_memory()[1] < most_memory
    finally:
        tracemalloc.stop()


def test_a_wrong_length_allocates_nothing(shared, tmp_path):
    data = bytearray((shared / "workfiles" / "data4_1.wf1").read_bytes())
    struct.pack_into("<i", data, 140, 100_000_000)
    refused_within(tmp_path / "a.wf1", data, "damaged", limits.MEGABYTE)


def test_pages_in_a_circle(shared, tmp_path):
    data = bytearray((shared / "workfiles" / "ck_ch2.wf1").read_bytes())
    second = struct.unpack_from("<I", data, 144)[0]
    struct.pack_into("<I", data, second + 144, second)
    refused_within(tmp_path / "a.wf1", data, "circle", 5 * limits.MEGABYTE)


def test_what_unpacks_past_the_limit_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_JSON", 10 * limits.MEGABYTE)
    text = b'{"_pages": []' + b" " * (12 * limits.MEGABYTE) + b"}"
    refused_within(tmp_path / "a.wf2", gzip.compress(text, 1), "too large", 5 * limits.MEGABYTE)
    refused_within(tmp_path / "a.evwf", packed(text), "too large", 15 * limits.MEGABYTE)


@pytest.mark.parametrize("limit", ["LARGEST_FILE", "LARGEST_UNPACKED", "LARGEST_OBJECT", "MOST_PAGES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(EvliteError, match="the limit is|at most"):
        workfile_reader.read_workfile(SAVED)


def test_deep_nesting(tmp_path):
    for name, data in (("a.wf2", b'{"_pages":' + b"[" * 200_000), ("a.evwf", packed(b"[" * 200_000))):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(EvliteError, match="nested|damaged"):
            workfile_reader.read_workfile(tmp_path / name)
