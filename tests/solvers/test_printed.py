"""A pattern's last match is the same, however the output is cut into pieces."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.external import printed

WORDS = ["order: 1 2", "order: 33", "\n", "\r\n", "noise ", "é", "best\n7"]


@pytest.mark.parametrize("pattern", [r"^order: (\d+)", r"order: \d( \d)?$", r"best\n(\d)"])
@given(words=st.lists(st.sampled_from(WORDS), min_size=20, max_size=120), size=st.integers(1, 50))
def test_the_last_match_is_that_of_the_whole_text(pattern, words, size):
    data = "".join(words).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(printed, "MATCH_CHARACTERS", 16)
        patch.setattr(printed, "_END_CHARACTERS", 4)
        output = printed.Searched(pattern)
        for start in range(0, len(data), size):
            output.add(data[start : start + size])
        found = output.last_match(whole_lines=False)
    matches = list(re.finditer(pattern, data.decode().replace("\r\n", "\n"), re.MULTILINE))
    assert found == ((matches[-1][1] or "") if matches else None)
