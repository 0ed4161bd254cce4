"""Forty markets, answered from the students' files alone: by the course's methods, and by luck."""

import csv
import itertools

import numpy as np
import pytest

import orderflow_core as of
from orderflow_core import trades
from orderflow_core.book import Homework

STUDENTS = [f"Student {i}" for i in range(40)]
STORIES = ["splitting", "herding", "impostor"]


def worked_solution(path):
    table = trades.read(path).table
    signs, traders = (
        table["sign"].to_numpy(),
        table["trader"].str.strip_prefix("T").cast(int).to_numpy(),
    )
    gamma = of.dfa(signs, [100, 300, 1000, 3000, 10_000]).gamma
    same, different = of.split_acf(signs, traders, [1, 2, 3, 4, 5])

    # A coin's runs have a mean length of 2, and a large trader has thousands of runs.
    names, counts = np.unique(traders, return_counts=True)
    large = names[counts > 10 * np.median(counts)]
    runs = {name: of.run_lengths(signs[traders == name]) for name in large}
    splitters = [name for name in large if runs[name].mean() > 2.3]
    split, small = np.isin(traders, splitters), ~np.isin(traders, large)
    length = of.trader_runs(signs[split], traders[split]).mean() / 2  # Two metaorders to a run.

    # Only e^−10 of geometric runs are over ten times their own trader's mean.
    long = np.concatenate([runs[name] > 10 * runs[name].mean() for name in splitters])
    # Taken by themselves, the splitters' trades are a fixed-N market, and so are the herd's.
    if long.mean() > 0.001:
        story, alpha = "splitting", of.fit_model(signs[split], rng=0, simulations=20).alpha
    elif of.acf(signs[small], np.arange(200, 1000, 10)).mean() > 0.001:
        story, alpha = "herding", of.fit_model(signs[small], rng=0, simulations=20).alpha
    else:
        story, alpha = "impostor", "none"
    return [gamma, same.sum() / (same + different).sum(), len(splitters), length, story, alpha]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def score(homework, answers):
    """The share of the marks that the class gets. `answers` takes the path of a file of trades."""
    rows = []
    for form in sorted(homework.folder.glob("students/*/answers.csv")):
        header, (name, *_) = rows_of(form)
        rows.append([name, *answers(form.with_name("trades.csv"))])
    with (homework.folder / "class.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    homework.mark(homework.folder / "class.csv")
    marks = rows_of(path := homework.folder / "teacher/marks.csv")[1:]
    path.unlink()
    return np.mean([int(row[1]) for row in marks]) / 10


@pytest.fixture(scope="module")
def homework():
    homework = Homework(STUDENTS, "example", None)
    homework.write()
    return homework


def test_the_worked_solution_scores_nine_tenths(homework):
    assert score(homework, worked_solution) >= 0.9


def test_guessing_fails_even_for_one_who_knows_the_typical_answers(homework):
    key = np.array(rows_of(homework.folder / "teacher/key.csv")[1:])
    assert set(key[:, 5]) == set(STORIES)
    typical = np.median(key[:, 1:5].astype(float), axis=0).tolist()
    typical[2] = round(typical[2])
    for story, alpha in itertools.product(STORIES, [1.4, 1.5, 1.65, "none"]):
        assert score(homework, lambda _, guess=(*typical, story, alpha): guess) < 0.4


def test_copying_from_a_classmate_fails(homework):
    key = rows_of(homework.folder / "teacher/key.csv")[1:]
    others = iter(key[1:] + key[:1])
    by_name = {row[0]: next(others)[1:7] for row in key}
    assert score(homework, lambda p: by_name[rows_of(p.with_name("answers.csv"))[1][0]]) < 0.4


def test_nothing_but_the_trades_differs_between_students(homework):
    folders = list(homework.folder.glob("students/*"))
    seen = set()
    for folder in folders:
        assert {p.name for p in folder.iterdir()} == {"trades.csv", "questions.txt", "answers.csv"}
        header, (name, *blanks, _code) = rows_of(folder / "answers.csv")
        sheet = (folder / "questions.txt").read_text(encoding="utf-8").replace(name, "")
        data = (folder / "trades.csv").read_bytes()
        names = np.unique(np.frombuffer(data, "u4,S3", offset=12)["f0"]).tobytes()
        seen.add((*header, *blanks, sheet, len(data), data[:12], names))
    assert (len(folders), len(seen)) == (40, 1)
