import warnings

import pytest

from orderflow_core.trades import ReadWarning, read
from orderflow_core.trades._messages import Refusal, serious


@pytest.fixture
def file(tmp_path):
    def write(text, name="trades.csv"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return write


def _follow(source, **options):
    """Read as a user would who takes the first way out of each refusal."""
    for _ in range(8):
        try:
            return read(source, **options)
        except Refusal as refusal:
            if not refusal.ways or refusal.ways[0].option == "trust":
                raise
            options[refusal.ways[0].option] = refusal.ways[0].value
    pytest.fail(f"the advice goes round in circles: {options}")


def _outcome(source, **options):
    """The code of the refusal or of the warning, or else "read"."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            t = read(source, **options)
    except Refusal as refusal:
        return refusal.code
    codes = [note.code for note in serious(t.notes, ["warning"])]
    assert [warning.category for warning in caught] == [ReadWarning] * len(codes)
    return " ".join(codes) or "read"


@pytest.fixture(scope="session")
def outcome():
    return _outcome


@pytest.fixture(scope="session")
def follow():
    return _follow
