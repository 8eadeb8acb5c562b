"""`make mutants` is too slow for CI, but its list must keep up with the source."""

import pytest
from mutants.run import bugs, place_of, planted
from support import ROOT


@pytest.mark.parametrize("bug", bugs(), ids=lambda bug: bug[1])
def test_a_bug_changes_exactly_one_line(bug):
    source = (ROOT / place_of(bug[0])).read_text(encoding="utf-8").splitlines()
    pairs = zip(source, planted(*bug).splitlines(), strict=True)
    assert sum(before != after for before, after in pairs) == 1
