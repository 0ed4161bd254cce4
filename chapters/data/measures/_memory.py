"""What the report says of one series of signs."""

from typing import Any

from numpy.typing import ArrayLike

from orderflow_core import trades


def memory(signs: ArrayLike) -> dict[str, Any]:
    report = trades.analyze(signs)
    return {
        "orders": report.orders,
        "lags": report.acf["lags"],
        "acf": report.acf["values"],
        "scales": report.dfa["scales"],
        "gamma": report.gamma,
        "gamma_interval": report.gamma_interval,
        "p_short_memory": report.p_short_memory,
    }
