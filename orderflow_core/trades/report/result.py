"""What `analyze` returns, and how it is laid out as text and as HTML."""

import base64
import textwrap
from dataclasses import asdict, dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from ..._inference.report.figures import Figures
from ..._util.text import legible
from . import words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MORE = "For the rest, add --details. In Python, print(report.details())."


@dataclass(frozen=True, repr=False, kw_only=True)
class Report(Figures):
    """The result of ``analyze``. Print it, or leave it as the last line of a notebook cell.

    Its attributes are the keys of ``orderflow analyze --json``, and ``Report(**keys)`` makes it
    again from them.
    """

    def to_dict(self) -> dict[str, Any]:
        """Everything, as the plain values that JSON can hold."""
        return asdict(self)

    def details(self) -> str:
        """The whole report as text: what ``print`` shows, and then the rest."""
        return self._text(words.summary(self) | words.details(self))

    def plot(self) -> "Figure":
        """Four panels: the autocorrelation, DFA, run lengths and sizes."""
        from .plot import panels  # matplotlib is slow to import.

        return panels(self)

    def __repr__(self) -> str:
        return f"{self._text(words.summary(self))}\n\n{_MORE}"

    def _text(self, sections: words.Sections) -> str:
        blocks = [[wrap(line) for line in words.answer(self)]]
        for title, lines in sections.items():
            blocks.append([wrap(title), *(wrap(line, "  - ") for line in lines)])
        return "\n\n".join(map("\n".join, blocks))

    def _repr_html_(self) -> str:
        finding, *rest = map(escape, words.answer(self))
        # The classes stop MathJax from reading a pair of dollar signs in a name as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{'<br>'.join([f'<b>{finding}</b>', *rest])}</p>"
            f"{_lists(words.summary(self))}"
            '<details style="margin-bottom: 1em"><summary style="cursor: pointer">Details</summary>'
            f"{_lists(words.details(self))}</details>"
            f'<picture><source media="(max-width: 640px)" srcset="{self._picture(columns=1)}">'
            '<img style="width: 760px; min-width: min(760px, 100%); max-width: 100%" '
            'alt="Plots of the report\'s figures, beginning with the autocorrelation of signs" '
            f'src="{self._picture(columns=2)}"></picture></div>'
        )

    def _picture(self, columns: int) -> str:
        from .plot import panels

        png = panels(self, for_page=True, columns=columns)._repr_png_()
        return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def wrap(line: str, bullet: str = "") -> str:
    """Fill the line, and keep each "α = 1.5" or "p < 0.001" in one piece."""
    glue = "\N{NO-BREAK SPACE}"
    filled = textwrap.fill(
        legible(line).replace(" = ", f"{glue}={glue}").replace(" < ", f"{glue}<{glue}"),
        words.WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )
    return filled.replace(glue, " ")


def _lists(sections: words.Sections) -> str:
    return "".join(
        f"<p><b>{title}</b></p><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
        for title, lines in sections.items()
    )
