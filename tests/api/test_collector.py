"""Reading pauses Python's collector, and leaves it as it was."""

import gc
from contextlib import suppress

import pytest

from ladenroute import InputError, read


@pytest.mark.parametrize("was_on", [True, False])
@pytest.mark.parametrize("length", ["1", "far"])
def test_the_collector_is_left_as_it_was(tmp_path, was_on, length):
    (tmp_path / "net.csv").write_text(f"from,to,length\na,b,{length}\n")
    (gc.enable if was_on else gc.disable)()
    try:
        with suppress(InputError):
            read(tmp_path / "net.csv")
        assert gc.isenabled() == was_on
    finally:
        gc.enable()
