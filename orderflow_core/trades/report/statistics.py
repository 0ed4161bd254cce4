"""The figures of an analysis."""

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
