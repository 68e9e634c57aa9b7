"""The names in an .evwf file are a promise to every file saved so far."""

from tools.stored_names import pinned_names, stored_names


def test_no_stored_name_has_changed():
    assert not pinned_names() - stored_names(), "saved files use these names: keep them, or migrate"


def test_every_stored_name_is_pinned():
    assert not stored_names() - pinned_names(), "pin them with: python -m tools.stored_names"
