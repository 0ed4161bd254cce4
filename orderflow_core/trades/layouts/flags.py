"""The words that mark a row as something other than a fill, and what to say of such rows."""

import re
from collections.abc import Iterable, Sequence

from .._messages import Log, show, show_all
from .names import BOOK_WORDS, NO_TRADE_WORDS, TRADE_WORDS, key

FEW = 20  # The most kinds of event that a column could tell apart.
TRADED = r"trade|exec|fill|deal|match"
_CANCELS = r"canc|cancel[a-z]*|bust(ed)?|void(ed)?|storno|annull?ed"
_AMENDS = (
    r"add(ed)?|created?|insert|modify|modified|changed|update|amend(ed)?|replaced?|deleted?|"
    r"removed?|correction|corrected"
)


def other_events(values: Iterable[str]) -> tuple[list[str], list[str]]:
    """Of a column's values, those that say that nothing was traded, and those that amend a row.

    The first kind can simply be skipped. With the second, the user must say which rows stand.
    """
    words = {value: key(value) for value in values}
    idle = NO_TRADE_WORDS | (BOOK_WORDS if TRADE_WORDS & {*words.values()} else set())
    cancels = rf"(?i)\s*(trade.?)?({_CANCELS})([^a-z]|$)"
    return [value for value, word in words.items() if word in idle], [
        value
        for value, word in words.items()
        if word not in idle and (re.fullmatch(_AMENDS, word) or re.match(cancels, value))
    ]


def names_a_flag(name: str) -> bool:
    """Whether a whole word of a column's name speaks of cancelling, as in "isCancelled"."""
    flag = rf"(is|trade)?({_CANCELS}|corr(ect[a-z]*)?|broken|delet[a-z]+|valid)(flag|ind)?"
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return any(re.fullmatch(flag, word.lower()) for word in words)


def or_ignore(name: str, log: Log) -> str:
    return f"or if it does not, give {log.advice('columns', f'ignore={name}')}"


def report_events(
    name: str, others: Sequence[str], values: Sequence[str], sure: bool, log: Log
) -> None:
    """Refuse if it is `sure` that these of the column's values are not fills, or else warn."""
    if not (kept := [value for value in values[:FEW] if value not in others[:FEW]]):
        raise ValueError(
            f"this is a log of orders with no trades, as the column {show(name)} says "
            f"({show_all(others)}); download the trades, {or_ignore(name, log)}"
        )
    # Leaving rows out is the better advice, since it spares any quotes among the rest.
    pairs = f"{name}={'|'.join(kept)}" if others[FEW:] else f"{name}!={'|'.join(others)}"
    # But where some rows are called trades, one that is called something else is not a fill.
    known = [v for v in kept if re.search(f"{TRADED}|bid|ask|quote|^last$", key(v))]
    if known != kept and TRADE_WORDS & {*map(key, known)}:
        pairs = f"{name}={'|'.join(known)}"
    message = (
        f"the column {show(name)} seems to tell fills from other events ({show_all(others)}), as "
        f"in a log of orders; keep the fills with {log.advice('where', pairs)}, "
        f"{or_ignore(name, log)}"
    )
    if sure:
        raise ValueError(message)
    log.note(f"Warning: {message}.")
