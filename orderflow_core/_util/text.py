"""Text for a stream that cannot hold Greek, such as a redirected one on Windows."""

import sys

_SPELLED = {"α": "alpha", "γ": "gamma", "λ": "lambda", "μ": "mu", "ρ": "rho", "τ": "tau"}
_SPELLED |= {"−": "-", "±": "+/-", "’": "'"}


def legible(text: str) -> str:
    """Spell out whatever standard output cannot encode. Other scripts appear as codes."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(c): word for c, word in _SPELLED.items() if not c.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)
