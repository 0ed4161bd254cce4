"""What each student is asked, and how close an answer must be."""

import math
import re
import textwrap
import unicodedata
from dataclasses import dataclass

from .markets import ALPHAS, LAGS, SCALES, STORIES, TRADES

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(%?)")
_STORIES = {story: story for story in STORIES} | {"imposter": "impostor"}


@dataclass(frozen=True)
class Question:
    """One column of the table of answers. `relative` makes the tolerance a share of the truth."""

    name: str
    marks: int
    tolerance: float
    text: str
    relative: bool = False

    def read(self, cell: str) -> float | str:
        """The answer in a cell. Raises ValueError, with what was expected, if there is none."""
        text = unicodedata.normalize("NFKC", cell)  # Some keyboards type full-width digits.
        text = text.strip().lstrip("'").rstrip(".").casefold().replace("−", "-")
        if self.name == "story":
            if text not in _STORIES:
                raise ValueError("splitting, herding or impostor")
            return _STORIES[text]
        if self.name == "alpha" and text in ("none", "inf"):
            return math.inf
        if not (found := _NUMBER.fullmatch(text)):
            raise ValueError("one number" + ', or "none"' * (self.name == "alpha"))
        # No answer reaches a thousand, so a comma can only be a decimal one.
        return float(found[1].replace(",", ".")) / (100 if found[2] else 1)

    def write(self, answer: float | str) -> str:
        """The cell that holds an answer."""
        if isinstance(answer, str):
            return answer
        return "none" if math.isinf(answer) else f"{round(answer, 3):g}"

    @property
    def within(self) -> str:
        """The tolerance in words, to follow other words."""
        tolerance = format(self.tolerance, ".0%" if self.relative else "g")
        return f", within {tolerance}" * bool(self.tolerance)

    def is_right(self, answer: float | str, truth: float | str) -> bool:
        if isinstance(answer, str) or isinstance(truth, str) or math.isinf(truth):
            return answer == truth
        allowed = self.tolerance * (truth if self.relative else 1)
        return abs(answer - truth) <= allowed + 1e-9  # As floats, 1.6 − 1.45 is over 0.15.


# The first two are measured on the student's own file, so their tolerances allow only for
# rounding. Those of length and alpha hold at least 95% of the errors of the worked solution.
QUESTIONS = (
    Question(
        "gamma", 1, 0.01,
        f"What gamma does DFA give for all the signs, at the scales {list(SCALES)}?",
    ),
    Question(
        "share", 1, 0.01,
        f"Add up the autocorrelation of all the signs over lags {LAGS[0]} to {LAGS[-1]}. What "
        "share of that sum comes from pairs of trades by the same trader? Give a fraction.",
    ),
    Question(
        "splitters", 1, 0,
        "How many of the large traders split? Remember that a test which is run on hundreds of "
        "traders flags some by chance.",
    ),
    Question(
        "length", 2, 0.02,
        "How many pieces does a metaorder have on average, over all the splitters' metaorders "
        "in this file? A trader's run is not the same thing as a metaorder.",
        relative=True,
    ),
    Question("story", 3, 0, "Which story is true: splitting, herding or impostor?"),
    Question(
        "alpha", 2, 0.15,
        f"What is the true alpha of the power law? It lies between {ALPHAS[0]} and {ALPHAS[1]}. "
        "Not every way of measuring it is precise enough, so think about which to use, and on "
        'whose trades. Write "none" if there is no power law.',
    ),
)  # fmt: skip
COLUMNS = ("student", *(question.name for question in QUESTIONS))
MARKET = "market"  # The last column of the key and of a form: a code that only one market has.
FULL_MARKS = sum(question.marks for question in QUESTIONS)

_STORY = f"""\
The file trades.csv holds {TRADES:,} simulated trades, in order of time. It is yours alone. Each \
row is one market order, so nothing needs merging.

You need the book's package. The first cell of any of the book's notebooks installs it. Or \
download the course's zip from the book's page "Running the book", and run pip install on the \
.whl file in it. Then load your market:

    from orderflow_core import trades
    table = trades.read("trades.csv").table
    signs = table["sign"].to_numpy()
    traders = table["trader"].to_numpy()

The market has a few large traders and many small ones. Each trade goes to a trader at random.

Some large traders split. Each of them works through one metaorder after another, and a coin \
sets each metaorder's sign. The other large traders toss a coin for every trade.

The small traders herd. A few waves of opinion are under way at any time, and each is for buying \
or for selling. A small trader follows one of them, picked at random. A wave is used up by those \
who follow it, as a metaorder is by its pieces, and a new one then takes its place.

One of three stories is true of your market.

- splitting: The lengths of metaorders follow a power law. Those of waves are geometric.

- herding: The lengths of waves follow a power law. Those of metaorders are geometric.

- impostor: Both are geometric, so the memory is short.

Where metaorders are geometric, each splitter has a mean length of its own.

Put your answers in answers.csv, one to a column, with two decimals where they are not whole. \
If your spreadsheet shows that file as one column, edit it in a text editor instead, with commas \
between the answers and points in the decimals. Leave your name and your market's code as they \
are, and save as CSV UTF-8."""


def sheet() -> str:
    """The market and the questions, in the same words for every student."""
    paragraphs = _STORY.split("\n\n")
    for number, question in enumerate(QUESTIONS, start=1):
        marks = f"{question.marks} mark{'s' * (question.marks > 1)}"
        paragraphs.append(f"{number}. {question.name} ({marks}{question.within}). {question.text}")
    return "\n\n".join(p if p[0] == " " else textwrap.fill(p, 72) for p in paragraphs) + "\n"
