"""The figures of an analysis, and the notes that go with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, repr=False, kw_only=True)
class Figures:
    """One field for each key of ``orderflow analyze --json``."""

    verdict: str
    source: str
    format: str
    trades: int
    orders: int
    buys: int
    sells: int
    dropped: dict[str, int]
    acf: dict[str, list[Any]]
    reach: int | None = None
    hurst: float | None = None
    hurst_interval: list[float] | None = None
    gamma: float | None = None
    gamma_interval: list[float] | None = None
    gamma_by_decade: dict[str, list[Any]] | None = None
    one_exponent: bool | None = None
    dfa: dict[str, list[Any]] | None = None
    p_shuffled: float | None = None
    p_short_memory: float | None = None
    short_memory_horizon: int | None = None
    fit: dict[str, Any] | None = None
    clock: dict[str, Any] | None = None
    runs: dict[str, Any]
    alpha: float | None = None
    sizes: dict[str, Any] | None = None
    venues: dict[str, dict[str, Any]] = field(default_factory=dict)
    direct: dict[str, Any] | None = None
    unmerged: dict[str, Any] | None = None
    notes: list[str]
    cautions: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)


@dataclass
class Notes:
    """All the notes. Cautions are shown first, and `missing` says why a figure is absent."""

    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)

    def add(self, sentence: str) -> None:
        self.notes.append(sentence)

    def caution(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.cautions.append(sentence)

    def withhold(self, key: str, figure: str, why: object) -> None:
        self.missing[key] = f"No {figure}: {why}."
        self.notes.append(self.missing[key])

    @contextmanager
    def attempt(self, key: str, figure: str) -> Iterator[None]:
        """Turn an estimator's refusal into a note."""
        try:
            yield
        except ValueError as error:
            self.withhold(key, figure, error)
