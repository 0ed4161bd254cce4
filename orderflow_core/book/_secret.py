"""Telling a class's real secret from an example, and keeping it out of all that is published."""

import re
from collections.abc import Iterable
from pathlib import Path

SHORTEST = 16
# Text that is assigned to `secret`, or is the second argument of Homework. In a .ipynb file its
# quotation marks follow a backslash.
_GIVEN = re.compile(
    r"""(?:secret\w*\s*=|Homework\(\s*(?:\[[^\]]*\]|\w+)\s*,)\s*\\?(["'])(.*?)\\?\1""", re.I
)


def is_real(secret: str) -> bool:
    """Whether it is hard enough to guess that a class could be set with it."""
    return len(secret.strip()) >= SHORTEST and len(set(secret)) >= 8


def refuse_secrets(files: Iterable[Path]) -> None:
    """Raise ValueError if one of these files, which are about to be published, has a secret."""
    for file in files:
        text = file.read_text(encoding="utf-8", errors="replace")
        for found in _GIVEN.finditer(text):
            if is_real(found[2]):
                line = text.count("\n", 0, found.end()) + 1
                raise ValueError(
                    f"{file}, line {line}, has a homework's real secret, which would be published. "
                    "Keep a copy of that page under another name, to mark with. In the page "
                    'itself, put back secret = "example", folder = None and made-up students'
                )
