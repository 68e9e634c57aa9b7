"""Whatever EViews documents either works or is refused as valid."""

from contextlib import suppress

import pytest

from evlite.errors import UnsupportedError
from evlite.runtime import registry, vocabulary
from evlite.runtime.call import parse_options


def test_no_documented_name_is_a_typing_error():
    assert len(vocabulary.documented()) > 2500
    for kind, owner, name in vocabulary.documented():
        with suppress(UnsupportedError):
            assert name in registry.lookup(kind, name, owner).names


def test_what_works_is_not_listed_as_missing():
    missing = registry.missing()
    assert ("command", "", "dbopen") in missing
    assert not {("command", "", "smpl"), ("proc", "series", "label")} & set(missing)


@pytest.mark.parametrize("option", ["cov=hac", "W = z", "nodf", "-numericderiv", "covbwint"])
def test_a_documented_option_is_refused_though_the_entry_does_not_list_it(option):
    entry = registry.Entry("proc", ("ls",), ("equation",), print)
    with pytest.raises(UnsupportedError):
        parse_options(option, entry)


def test_a_bare_number_is_refused_where_the_help_gives_it_a_meaning():
    with pytest.raises(UnsupportedError):
        parse_options("4", registry.Entry("view", ("archtest",), ("equation",), print))
