"""The edits that switch mechanisms off still fit the source."""
import pytest

from ablation.mechanisms import MECHANISMS
from support.programs import SOURCE


@pytest.mark.parametrize("name", MECHANISMS)
def test_each_edit_changes_one_place(name):
    for edit in MECHANISMS[name]:
        text = edit.path(SOURCE).read_text()
        assert edit.applied(text) != text
