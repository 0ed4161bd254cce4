"""Answer boxes and key results, in the chapters' sources and in their notebooks."""

import ast
import re
from pathlib import Path

import pytest

from orderflow_core.book._export.notebooks import as_notebook

PAGES = sorted(Path(__file__).parents[2].glob("chapters/[0-9]*.md"))
PAGES += sorted(Path(__file__).parents[2].glob("chapters/appendix/*.md"))
BOX = re.compile(r"^% answer: .+ = (\S+) ± (\S+)\n```\{hint\}$", re.M)
EXERCISE = re.compile(r"^:::\{exercise\}[^\n]*\n:label: (\S+)\n(.*?)^:::$", re.M | re.S)
CELL = re.compile(r"^```\{code-cell\}[^\n]*\n(?::[^\n]*\n)*(.*?)^```$", re.M | re.S)
HELD = re.compile(r"abs\(.*[a-z].* ([-+]) (-?[\d.]+)\) <=? ([\d.e-]+)")


def held_values(solution):
    """(value, limit) for each check(abs(something computed - value) < limit, ...)."""
    for node in ast.walk(ast.parse("\n".join(CELL.findall(solution)))):
        is_check = isinstance(node, ast.Call) and ast.unparse(node.func) == "check"
        if is_check and (found := HELD.fullmatch(ast.unparse(node.args[0]))):
            yield float(found[2]) * (1 if found[1] == "-" else -1), float(found[3])


def unchecked(text):
    """The exercises with a box whose answer no check of their solution holds."""
    exercises = EXERCISE.findall(text)
    assert sum(len(BOX.findall(body)) for _, body in exercises) == text.count("% answer")
    for label, body in exercises:
        solution = text.partition(f"{{solution-start}} {label}\n")[2].partition("{solution-end}")[0]
        held = list(held_values(solution))
        for value, within in BOX.findall(body):
            if not any(x == float(value) and limit <= float(within) for x, limit in held):
                yield label


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_a_check_holds_every_boxs_answer_to_its_solution(page):
    assert list(unchecked(page.read_text(encoding="utf-8"))) == []


EXAMPLE = """# A page

:::{admonition} The result
:class: key-result

It is $x$.
:::

:::{exercise} A third
:label: ex-third

What is a third?

% answer: A third = 0.33 ± 0.01
```{hint}
Divide.
```
:::

:::{solution-start} ex-third
:::

```{code-cell} ipython3
:tags: [hide-input]

check(abs(third - 0.33) < 0.005, "the answer is 0.33")
```

:::{solution-end}
:::
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [("= 0.33", "= 0.34"), ("< 0.005", "< 0.05"), ("check(", "print("), ("third -", "0.33 -")],
)
def test_a_box_that_drifts_from_its_check_is_found(old, new):
    assert list(unchecked(EXAMPLE)) == []
    assert list(unchecked(EXAMPLE.replace(old, new))) == ["ex-third"]


def test_a_handout_has_the_hint_but_not_the_answer_and_rules_off_the_result(tmp_path):
    (page := tmp_path / "page.md").write_text(EXAMPLE, encoding="utf-8")
    text = "\n".join(cell.source for cell in as_notebook(page, solutions=False).cells)
    assert "What is a third?\n\n*Hint.* Divide." in text
    assert "0.33" not in text and "{hint}" not in text
    assert "\n\n***\n\n**Key result: The result**\n\nIt is $x$.\n\n***\n" in text
