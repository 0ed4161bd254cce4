import re

import pytest

from orderflow_core.trades import read


@pytest.fixture
def file(tmp_path):
    def write(text, name="trades.csv"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return write


def _advised(message, options, choice=0):
    """The options with one of the message's pieces of advice copied in, or None if it has none."""
    found = re.findall(r"(\w+)= \(--[\w-]+\) set to '([^']*)'", message)
    if not found:
        return None
    name, value = found[choice]
    return options | {name: value}


def _follow(source, **options):
    """Read as a user would who takes the first advice in each refusal or warning."""
    for _ in range(8):
        try:
            t = read(source, **options)
        except ValueError as error:
            if (options := _advised(str(error), options)) is None:
                raise
        else:
            if (
                options := _advised(
                    " ".join(n for n in t.notes if n.startswith("Warning")), options
                )
            ) is None:
                return t
    pytest.fail(f"the advice goes round in circles: {options}")


@pytest.fixture(scope="session")
def advised():
    return _advised


@pytest.fixture(scope="session")
def follow():
    return _follow
