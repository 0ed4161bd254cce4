"""How the figures of an analysis read in plain words: the answer, a summary and the details."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from ..._inference.memory import FEWEST, LEVEL
from ..._inference.report.figures import Figures
from ..._inference.report.verdict import doubt
from .._messages import WARNING, count, printable, show

Sections: TypeAlias = dict[str, list[str]]
WIDTH = 88


def answer(r: Figures) -> list[str]:
    """How far the memory is seen, the count, the verdict, and γ."""
    size = printable(f"{count(r.orders, 'market order')} from {r.source}")
    lines = [f"{size}." if len(size) < WIDTH else f"{size[: WIDTH - 3]}...", _verdict(r)]
    if r.reach is not None and r.verdict != "alternating":
        seen = (
            f"The memory of the signs is seen up to lag {r.reach:,}. Beyond that, noise hides any."
        )
        lines.insert(0, seen if r.reach else "No memory is seen in the signs.")
    if r.gamma_interval and r.hurst is not None and r.hurst < 1 and r.verdict != "alternating":
        lines.append(
            f"γ = {r.gamma:.2f} (95% interval {_span(r.gamma_interval)}). A long memory falls as "
            "lag^−γ, with γ below 1. A short one tends to γ = 1."
        )
    return lines


def summary(r: Figures) -> Sections:
    """What follows the answer in the usual report."""
    return _filled(
        {
            "Warnings": _warnings(r),
            "The signs": _signs(r),
            "The direct test": _direct_test(r),
            "What was read": _counts(r),
        }
    )


def details(r: Figures) -> Sections:
    """The rest."""
    missing = list(r.missing.values())
    others = [note for note in r.notes if note not in (*missing, *_cautions(r))]
    return _filled(
        {
            "The tests behind the verdict": _tests(r),
            "How γ was measured": _gamma(r),
            "Runs and traders": _runs_and_traders(r),
            "Sizes": _sizes(r),
            "Notes on the input": [f"The source is {r.source} ({r.format}).", *others],
            "Missing figures": missing,
        }
    )


def _filled(sections: dict[str, Iterable[str]]) -> Sections:
    listed = {title: list(map(printable, lines)) for title, lines in sections.items()}
    return {title: lines for title, lines in listed.items() if lines}


def _cautions(r: Figures) -> list[str]:
    return [note for note in r.notes if note in r.cautions or note.startswith(WARNING)]


def _verdict(r: Figures) -> str:
    if "signs" in r.missing:
        return r.missing["signs"]
    if r.verdict == "alternating":
        return (
            "The signs alternate. Buys and sells undo one another far more than chance would have "
            "them, so neither a long nor a short memory describes them."
        )
    if r.verdict == "long":
        return (
            "The memory is long. It outlasts a decay time of "
            f"{count(r.short_memory_horizon or 1, 'trade')} ({_chance(r.p_short_memory or 0)}). "
            "A far slower decay, or a drift in the fraction of buys, would look the same."
        )
    like_shuffled = r.p_shuffled is not None and r.p_shuffled >= LEVEL
    if r.verdict == "short":
        if like_shuffled:
            return "The memory is short, if there is any. The signs look like shuffled ones."
        below = ", and only shorter ones pull γ below 1" * (round(r.gamma or 1, 2) < 1)
        return (
            "The memory is short. Over long stretches they add up as coin tosses "
            f"do{below}. A very weak long memory would look the same."
        )
    if r.orders < FEWEST:
        reason = f"It takes at least {FEWEST:,} market orders to tell."
    elif r.hurst is None:
        reason = "The sign changes too seldom to tell."
    elif r.hurst >= 1:
        reason = "The signs do not behave like a stationary series."
    elif r.p_short_memory is not None and r.p_short_memory < LEVEL:
        reason = f"One test points to a long memory, or a slow drift, but {doubt(r)}."
    elif like_shuffled:
        reason = "The signs look like shuffled ones, but so can a weak long memory."
    elif r.p_short_memory is None:
        reason = "The signs have a memory, but the series is too short to see how it ends."
    else:
        reason = "The signs have a memory, but both a long and a short one would fit them."
    return f"Whether the memory is long or short is undecided. {reason}"


def _warnings(r: Figures) -> Iterator[str]:
    for note in _cautions(r):
        yield _capital(note.removeprefix(WARNING))
    if r.one_exponent is False and r.verdict in ("long", "undecided"):
        yield (
            "One exponent does not describe these signs: γ changes with the scale, so the "
            "single value is only an average."
        )


def _signs(r: Figures) -> Iterator[str]:
    if r.acf["lags"]:
        yield f"Autocorrelation: {_by_decade(r, r.acf['values'], longest=1000)}."
    if r.unmerged:
        yield f"Unmerged, at the other end of its range: {_by_decade(r, r.unmerged['acf'], 1000)}."
    if r.clock:
        yield _clock(r, r.clock)
    if r.fit and r.verdict != "alternating":
        yield _fit(r.fit, corrected=r.reach is not None)  # Stored reports may have neither.


def _fit(fit: dict[str, Any], corrected: bool) -> str:
    if fit["warning"]:
        return f"The fixed-N model gives no α or N, since {fit['warning']}."
    return (
        f"The fixed-N model fits with N = {fit['n']:.1f} metaorders at work at once, and α = "
        f"{fit['alpha']:.2f} for the tail of their lengths, {'after' if corrected else 'before'} "
        "correcting for bias. orderflow_core.fit_model gives an interval."
    )


def _clock(r: Figures, clock: dict[str, Any]) -> str:
    alike = ["sign"] + ["trader"] * (r.direct is not None) + ["venue"] * (len(r.venues) > 1)
    same = " and ".join(filter(None, [", ".join(alike[:-1]), alike[-1]]))
    follow = f"one of the same {same} within a millisecond."
    if not clock["share"]:
        return f"No market order follows {follow}"
    share = f"{clock['share']:.0%}" if clock["share"] >= 0.01 else "Under 1%"
    merged = clock["merged_acf"]
    effect = "" if merged is None else f" Merging those leaves {merged:z.3f} at lag 1."
    return f"{share} of the market orders follow {follow}{effect}"


def _direct_test(r: Figures) -> Iterator[str]:
    if r.direct is None:
        return
    direct = r.direct
    yield (
        f"Splitters: {direct['splitters']:,} of {count(direct['traders'], 'trader')}. A splitter "
        "switches between buying and selling less often than in 99% of shuffles of its own signs. "
        f"Splitters send a fraction μ = {direct['splitter_share']:.2f} of the market orders that "
        "name a trader."
    )
    same, different = (sum(direct[key][:9]) for key in ("same_trader", "different_traders"))
    if r.reach and same + different > 0:
        yield (
            "Random names on signs with a memory would give splitters too. But pairs"
            " of trades by one trader make "
            f"{same / (same + different):z.0%} of the autocorrelation at short lags, where random "
            f"names would give {direct['same_by_chance']:.0%}."
        )
    if not direct["corrected_alpha"]:
        yield r.missing.get("corrected_alpha", "Their runs give no α.")
        return
    found = (
        "The traders' runs of one sign stand for metaorders, and give α = "
        f"{direct['corrected_alpha']:.2f} ({_span(direct['corrected_interval'])})."
    )
    if r.gamma is not None and r.gamma_interval and r.verdict != "alternating":
        span = _span([end + 1 for end in r.gamma_interval])
        found += f" The model says that α equals γ + 1, which is {r.gamma + 1:.2f} ({span})."
    yield found


def _counts(r: Figures) -> Iterator[str]:
    if not r.trades:  # A Trades that was made by hand may have no counts.
        return
    sides = f"({count(r.buys, 'buy')}, {count(r.sells, 'sell')})"
    if r.trades == r.orders:
        yield f"{count(r.trades, 'trade')} {sides}."
    else:
        yield f"{count(r.trades, 'fill')} {sides}, merged into {count(r.orders, 'market order')}."
    if r.dropped:
        yield f"Fills left out: {'; '.join(f'{n:,} ({why})' for why, n in r.dropped.items())}."


def _tests(r: Figures) -> Iterator[str]:
    if r.p_shuffled is not None:
        yield f"The signs {_told_from('shuffled ones', r.p_shuffled)}."
    if r.p_short_memory is not None and r.verdict != "alternating":
        short = f"a short one that fades within {count(r.short_memory_horizon or 1, 'trade')}"
        yield f"Their memory {_told_from(short, r.p_short_memory)}."


def _gamma(r: Figures) -> Iterator[str]:
    if r.dfa and r.hurst_interval and r.gamma_interval:
        scales = r.dfa["scales"]
        yield (
            f"Detrended fluctuation analysis (DFA), over scales from {scales[0]:,} to "
            f"{scales[-1]:,} trades, gives the Hurst exponent H = {r.hurst:z.2f} "
            f"({_span(r.hurst_interval)}). So γ = 2(1 − H) = {r.gamma:z.2f} "
            f"({_span(r.gamma_interval)})."
        )
    if decades := r.gamma_by_decade:
        rows = zip(decades["scales"], decades["values"], decades["errors"], strict=True)
        each = (f"{g:z.2f} ± {error:.2f} from {a:,} to {b:,}" for (a, b), g, error in rows)
        yield f"γ in each decade of scales: {'; '.join(each)}."


def _runs_and_traders(r: Figures) -> Iterator[str]:
    yield (
        f"{count(r.runs['count'], 'run')} of one sign, of mean length {r.runs['mean']:.2f}; the "
        f"longest is {r.runs['longest']:,}."
    )
    if r.acf["lags"] and (r.direct or r.acf["lags"][-1] >= 10_000):
        yield f"The whole autocorrelation: {_by_decade(r, r.acf['values'])}."
    if r.acf["lags"] and r.direct:
        yield f"Its same-trader part: {_by_decade(r, r.direct['same_trader'])}."
        yield f"Its different-trader part: {_by_decade(r, r.direct['different_traders'])}."


def _sizes(r: Figures) -> Iterator[str]:
    venues = r.venues if len(r.venues) > 1 else {}
    tails = {"All market orders": r.sizes} | {f"Venue {show(v)}": t for v, t in venues.items()}
    lines = [
        f"{name}: Hill's α = {tail['alpha']:.2f} ({_span(tail['interval'])}), from the largest "
        f"{tail['k']:,}."
        for name, tail in tails.items()
        if tail and tail["alpha"]
    ]
    yield from lines
    if lines:
        yield (
            "This is not the α of γ = α − 1: a trade on the book is a piece of a metaorder, and "
            "not the metaorder itself."
        )
        yield "Hill's 95% intervals assume independent sizes, and are too narrow for a market."


def _by_decade(r: Figures, values: list[float], longest: int = 10**18) -> str:
    pairs = zip(r.acf["lags"], values, strict=True)
    powers_of_ten = [(lag, v) for lag, v in pairs if str(lag).strip("0") == "1" and lag <= longest]
    return ", ".join(f"{v:z.3f} at {'lag ' * (lag == 1)}{lag:,}" for lag, v in powers_of_ten)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:] if text[:1].isascii() else text  # α must stay α.


def _told_from(rival: str, p: float) -> str:
    return f"{'can' if p < LEVEL else 'cannot'} be told from {rival} ({_chance(p)})"


def _span(interval: list[float]) -> str:
    return f"{interval[0]:z.2f} to {interval[1]:z.2f}"


def _chance(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
