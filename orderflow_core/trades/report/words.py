"""How the figures of an analysis read in plain words."""

import base64
import io
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from .._messages import count, printable, show
from .figures import Figures
from .memory import LEVEL

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Report(Figures):
    """The result of ``analyze``. Print it, or leave it as the last line of a notebook cell.

    Its attributes are the keys of ``orderflow analyze --json``.
    """

    def to_dict(self) -> dict[str, Any]:
        """Everything, as the plain values that JSON can hold."""
        return asdict(self)

    def plot(self) -> "Figure":
        """Four panels: the autocorrelation, DFA, run lengths and sizes."""
        from .plot import panels  # matplotlib is slow to import.

        return panels(self)

    def __repr__(self) -> str:
        return self.details()

    def details(self) -> str:
        """The whole report as text, with nothing left out."""
        return "\n\n".join(
            "\n".join([title, *(_wrap(line) for line in lines)])
            for title, lines in self._sections()
        )

    def _repr_html_(self) -> str:
        from .plot import panels

        png = io.BytesIO()
        panels(self, columns=1).savefig(png, format="png")
        words = "".join(
            f"<p><b>{title}</b></p><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
            for title, lines in self._sections()
        )
        # The classes stop MathJax from reading a pair of dollar signs in a name as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{words}<img '
            'style="width: 540px; max-width: 100%" '
            'alt="The autocorrelation of signs, their DFA, their run lengths and the sizes" '
            f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"></div>'
        )

    def _sections(self) -> list[tuple[str, list[str]]]:
        counts = (
            f"{self.source} ({self.format}): {count(self.trades, 'trade')} "
            f"({count(self.buys, 'buy')}, {count(self.sells, 'sell')}) "
            f"in {count(self.orders, 'order')}."
        )
        warnings = [note for note in self.notes if note.startswith(("Warning", "No "))]
        sections = {
            "What was read": [counts, *(note for note in self.notes if note not in warnings)],
            "Memory of the signs": self._memory(),
            "Is it long memory?": self._verdicts(),
            "Sizes": self._sizes(),
            "The direct test": self._direct(),
            "Warnings and missing figures": warnings,
        }
        filled = [(title, list(map(printable, lines))) for title, lines in sections.items()]
        return [(title, lines) for title, lines in filled if lines]

    def _by_decade(self, values: list[float]) -> str:
        pairs = zip(self.acf["lags"], values, strict=True)
        return ", ".join(
            f"{v:z.3f} at lag {lag:,}" for lag, v in pairs if str(lag).strip("0") == "1"
        )

    def _memory(self) -> Iterator[str]:
        if self.acf["lags"]:
            yield f"Autocorrelation: {self._by_decade(self.acf['values'])}."
        if self.dfa and self.hurst_interval and self.gamma_interval:
            scales = self.dfa["scales"]
            yield (
                f"H = {self.hurst:.2f} ({_span(self.hurst_interval)}), so γ = 2(1 − H) = "
                f"{self.gamma:.2f} ({_span(self.gamma_interval)}), by DFA over scales from "
                f"{scales[0]:,} to {scales[-1]:,} orders. Every short memory reads as γ = 1, and a "
                "long one as less."
            )
            yield (
                "These intervals aim at 95%. In simulations of 100,000 orders they held the truth "
                "over 90% of the time, or over 70% when 50 hidden orders were at work at once. "
                "Shorter series with weak memory do worse."
            )
        if self.gamma_by_decade:
            each = (
                f"{gamma:z.2f} ± {error:.2f} from {low:,} to {high:,}"
                for (low, high), gamma, error in zip(*self.gamma_by_decade.values(), strict=True)
            )
            yield f"γ decade by decade: {'; '.join(each)}."
        if self.one_exponent is False:
            yield (
                "One exponent does not describe these signs: γ changes with the scale, so the "
                "single value above is only an average."
            )
        yield (
            f"{count(self.runs['count'], 'run')} of one sign, of mean length "
            f"{self.runs['mean']:.2f}; the longest is {self.runs['longest']:,}."
        )

    def _verdicts(self) -> Iterator[str]:
        if self.p_shuffled is not None:
            can = "can" if self.p_shuffled < LEVEL else "cannot"
            yield f"The signs {can} be told from shuffled ones ({_chance(self.p_shuffled)})."
        if self.p_short_memory is not None:
            short = (
                f"a short one that fades within {count(self.short_memory_horizon or 1, 'order')}"
            )
            chance = _chance(self.p_short_memory)
            if self.p_short_memory < LEVEL:
                yield (
                    f"Their memory can be told from {short} ({chance}). Long memory would do "
                    "that, but so would a slow drift in the share of buys."
                )
            else:
                yield f"Their memory cannot be told from {short} ({chance})."

    def _sizes(self) -> Iterator[str]:
        venues = self.venues if len(self.venues) > 1 else {}
        tails = {"All orders": self.sizes} | {f"Venue {show(v)}": t for v, t in venues.items()}
        lines = [f"{name}: {_tail(t)}." for name, t in tails.items() if t and t["alpha"]]
        yield from lines
        if lines:
            yield "Hill's 95% intervals assume independent sizes, and are too narrow for a market."

    def _direct(self) -> Iterator[str]:
        if self.direct is None:
            return
        direct = self.direct
        yield (
            f"Of {count(direct['traders'], 'trader')}, {direct['splitters']:,} keep to one sign "
            f"more than a coin would. These splitters send a share μ = "
            f"{direct['splitter_share']:.2f} of the orders that name a trader."
        )
        if direct["corrected_alpha"]:
            yield (
                "Their runs of one sign stand for hidden orders, and give α = "
                f"{direct['corrected_alpha']:.2f} ({_span(direct['corrected_interval'])}), "
                "allowing for whole lengths and for successive orders that join up."
            )
        if self.gamma is not None and self.gamma_interval:
            span = _span([end + 1 for end in self.gamma_interval])
            yield f"The model says that α equals γ + 1, which is {self.gamma + 1:.2f} ({span})."
        if self.acf["lags"]:
            same, different = self.direct["same_trader"], self.direct["different_traders"]
            yield f"Same-trader part of the autocorrelation: {self._by_decade(same)}."
            yield f"Different-trader part: {self._by_decade(different)}."


def _wrap(line: str) -> str:
    return textwrap.fill(
        line,
        88,
        initial_indent="  - ",
        subsequent_indent="    ",
        break_on_hyphens=False,
        break_long_words=False,
    )


def _span(interval: list[float]) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}"


def _chance(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def _tail(tail: dict[str, Any]) -> str:
    alpha, span = tail["alpha"], _span(tail["interval"])
    return f"Hill's α = {alpha:.2f} ({span}), from the largest {tail['k']:,}"
