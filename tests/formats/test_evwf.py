"""evlite's own format keeps every object bit for bit, and its files open for ever."""

import dataclasses
import json
import struct
import typing
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.typing import NDArray

import evlite
from evlite import EvliteError
from evlite.formats import workfile_reader
from evlite.formats.evwf import archive as evwf
from evlite.formats.evwf import codec
from evlite.objects.scalar import Scalar
from evlite.workfile.page import OBJECT_TYPES, WorkfileObject

FOLDER = Path(__file__).parents[1] / "workfiles"


def exactly(value):
    """Plain data that compare equal only if every type and every bit does."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tolist() if value.dtype == object else value.tobytes()
    if dataclasses.is_dataclass(value):
        saved = [field.name for field in dataclasses.fields(value) if field.init]
        return type(value), [exactly(getattr(value, name)) for name in saved]
    if isinstance(value, dict | list | tuple):
        return type(value), [exactly(item) for item in (value.items() if isinstance(value, dict) else value)]
    return struct.pack("d", value) if isinstance(value, float) else value


def reopened(workfile, folder):
    evwf.write_workfile(workfile, folder / "saved.evwf")
    again, messages = workfile_reader.read_workfile(folder / "saved.evwf")
    assert not messages or any(page.unloaded for page in workfile.pages)
    return again


@pytest.fixture(scope="module")
def everything():
    session = evlite.Session(seed=1, quiet=True)
    session.run_file(FOLDER / "every_object.prg")
    return session.interpreter.workfile


def test_every_object_type_has_a_round_trip(everything, tmp_path):
    made = {item.kind for page in everything.pages for item in page.objects.values()}
    assert made == set(OBJECT_TYPES), "add the new type to every_object.prg"
    again = reopened(everything, tmp_path)
    assert exactly(again.pages) == exactly(everything.pages)
    assert again.active.name == everything.active.name


def test_every_field_is_of_a_type_that_can_be_saved(everything):
    """Covers the fields that every_object.prg leaves empty."""
    plain = {float, int, bool, str, type(None), list, tuple, dict, np.ndarray, typing.Any, typing.Literal}
    seen, hints = set(), list(OBJECT_TYPES.values())
    while hints:
        for kind, parameters in codec._choices(hints.pop()).items():
            assert kind in plain or dataclasses.is_dataclass(kind), kind
            if kind in (list, tuple, dict):
                hints += [hint for hint in parameters if hint is not Ellipsis]
            elif kind not in plain | seen:
                seen.add(kind)
                hints += codec.field_hints(kind).values()


def test_the_same_workfile_gives_the_same_bytes(everything, tmp_path):
    evwf.write_workfile(reopened(everything, tmp_path), tmp_path / "second.evwf")
    assert (tmp_path / "second.evwf").read_bytes() == (tmp_path / "saved.evwf").read_bytes()


@pytest.mark.parametrize("name", ["eleven_pages.wf1", "stocks_irregular.wf1", "martin_modeldatabase.wf1"])
def test_eviews_files_survive(shared, tmp_path, name):
    workfile, _ = workfile_reader.read_workfile(shared / "workfiles" / name)
    assert exactly(reopened(workfile, tmp_path).pages) == exactly(workfile.pages)


ANY_FLOAT = st.binary(min_size=8, max_size=8).map(lambda bits: struct.unpack("d", bits)[0]) | st.floats()
ANY_TEXT = st.text(st.characters(exclude_categories=()), max_size=1)
PLAIN = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | ANY_FLOAT
    | ANY_TEXT
    | arrays.arrays(st.sampled_from([float, bool, np.int64]), arrays.array_shapes(min_side=0, max_side=3)),
    lambda inner: (
        st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.tuples(st.integers()), inner)
    ),
    max_leaves=8,
)


@given(PLAIN)
def test_any_plain_data(value):
    encoder = codec.Encoder()
    text = json.dumps(encoder.encode(value), allow_nan=False)
    data = b"".join(array.tobytes() for array in encoder.arrays.values())
    decoder = codec.Decoder(lambda offset, dtype, count: np.frombuffer(data, dtype, count, offset))
    assert exactly(decoder.decode(json.loads(text), typing.Any)) == exactly(value)


@pytest.mark.parametrize(
    ("record", "problem"),
    [
        ({"object": "scalar", "fields": {"value": "1"}}, "wrong type"),
        ({"object": "series", "fields": {}}, "missing"),
        ({"object": "group", "fields": {"members": [1]}}, "wrong type"),
        ({"object": "scalar", "fields": {"colour": 1}}, "newer evlite"),
        ({"object": "hologram", "fields": {}}, "newer evlite"),
        ({"record": "Popen", "fields": {"args": "ls"}}, "wrong type"),
        (
            {"object": "series", "fields": {"values": {"array": "|O", "shape": [1], "offset": 0}}},
            "unknown type",
        ),
    ],
)
def test_only_declared_types_are_built(record, problem):
    with pytest.raises(EvliteError, match=problem):
        codec.Decoder(None).decode(record, WorkfileObject)


def test_what_could_not_be_read_back_is_not_written(session, tmp_path):
    session.run("wfcreate u 3")
    session.interpreter.page.objects["odd"] = Scalar("one")
    with pytest.raises(EvliteError, match="Cannot save ODD"):
        evwf.write_workfile(session.interpreter.workfile, tmp_path / "a.evwf")
    assert not list(tmp_path.iterdir())


def test_a_newer_version_is_refused_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.evwf", "w") as archive:
        archive.writestr(evwf.DOCUMENT, json.dumps({"version": evwf.VERSION + 1}))
    with pytest.raises(EvliteError, match="newer evlite"):
        workfile_reader.read_workfile(tmp_path / "a.evwf")


def test_version_1_still_opens(session):
    """version1.evwf holds what every_object.prg made. Never save it again: it stands for users' files."""
    workfile, messages = workfile_reader.read_workfile(FOLDER / "version1.evwf")
    assert not messages
    session.interpreter.activate(workfile)
    assert session.eval("@pagelist") == "main panel days"
    assert session.eval("@pagesmpl") == "2000Q2 2004Q4 if y > -9"
    assert session.eval('@elem(y, "2000q3")') == 4.1
    assert session.eval("m(2,1) + s(1,2) + v(2) + r(3) + b(1) + third") == 2 + 0.5 + 7 + 4 + 0.25 + 1 / 3
    assert session.eval("place(1) + note + words(2) + t(1,1)") == "Zürich" + 'say "hi"' + "two" + "=1+1"
    session.run("pageselect panel")
    assert session.eval("@crossid").tolist() == [1, 1, 2, 2]


def test_saved_objects_work_as_they_did(everything, session, tmp_path):
    """The estimates and graphs in the version 1 file give what those made today give."""
    shown = []
    for workfile in (
        reopened(everything, tmp_path),
        workfile_reader.read_workfile(FOLDER / "version1.evwf")[0],
    ):
        session.interpreter.activate(workfile)
        session.run(
            f'smpl @all\nlevel.makestates(t=smooth) *\neq.fit fitted\nboth.save "{tmp_path / "a.svg"}"'
        )
        shown.append([*session["trend"], *session["fitted"], session.eval("level.@logl")])
    np.testing.assert_allclose(shown[1], shown[0], rtol=1e-5)
    assert (tmp_path / "a.svg").stat().st_size


def test_arrays_get_the_type_of_element_that_their_field_names():
    def decoded(dtype):
        decoder = codec.Decoder(lambda offset, stored, count: np.ones(count, stored))
        return decoder.decode({"array": dtype, "shape": [2], "offset": 0}, NDArray[np.float64])

    assert decoded("|b1").dtype == decoded("<f4").dtype == np.float64
    with pytest.raises(evlite.EvliteError, match="wrong type"):
        decoded("<c16")


def test_version_2_still_opens(session):
    """version2.evwf holds what every_object.prg made, saved as version2.wf1. Never save it again."""
    session.run(f'wfopen "{FOLDER / "version2.wf1"}"')
    assert evwf.stands_for(FOLDER / "version2.evwf") == "version2.wf1"
    assert not any(page.unloaded for page in session.interpreter.workfile.pages)
    assert session.eval('@elem(y, "2000q3")') == 4.1
    session.run("smpl 2002 2004\nx = x + 3\nmacro.solve(g=n)\npair.forecast _f\nprocess.forecast xf")
    assert session.eval("@max(@abs(z_hi - y_hi - 2*x_hi))") < 1e-12
    assert session.eval("@max(@abs(twice - 2*x))") == 0
    assert session.eval("@obs(x_f + xf)") == 12
    assert session.eval("own.c(14)") == pytest.approx(session.eval('@mean(x, "@all")') - 3 * 12 / 20)
    assert session.eval("pair.@svarfmat")[0, 1] == pytest.approx(0, abs=1e-9)
