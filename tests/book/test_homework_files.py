"""Setting and marking: names, secrets, files in the way, and tables as spreadsheets save them."""

import csv
import io
import re
import shutil
import unicodedata
import zipfile

import pytest

from orderflow_core.book import Homework

SECRET = "only for these tests"
HEADER = "student,gamma,share,splitters,length,story,alpha"
KEY = f"""{HEADER},market
Zoë Ré,0.612,0.25,9,3.1,splitting,1.45,m0
'=1+1,0.7,0.4,12,2.5,impostor,none,m1
007,0.5,0.1,6,4,herding,1.3,m2
"""
ANSWERS = [
    HEADER.split(","),
    ["Zoë Ré", 0.62, 0.24, 9, 3.16, "Splitting", 1.6],  # All at the edge of the tolerance.
    ["=1+1", 0.72, 0.42, 11, 2.56, "impostor", "None"],
    [7, 0.5, 0.1, 6, 4, "splitting", 1.46],
]
MARKS = [
    ["Zoë Ré", "10", "1", "1", "1", "2", "3", "2"],
    ["'=1+1", "5", "0", "0", "0", "0", "3", "2"],
    ["007", "5", "1", "1", "1", "2", "0", "0"],
]


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))[1:]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def written(folder, students=("A",), secret=SECRET):
    Homework(students, secret, folder).write()
    return contents(folder)


def test_a_market_depends_on_the_secret_and_the_name_alone(tmp_path):
    first = written(tmp_path / "1", ["A", "B"])
    assert written(tmp_path / "2", "A\n\nB\n") == first
    alone, other = written(tmp_path / "3", ["B"]), written(tmp_path / "4", ["B"], SECRET + "!")
    (trades,) = (path for path in alone if path.name == "trades.csv")
    assert alone[trades] == first[trades] != other[trades]
    assert len({data for path, data in first.items() if path.name == "trades.csv"}) == 2


@pytest.mark.parametrize("secret", ["example", "", " " * 20, "a" * 20])
def test_a_real_class_needs_a_real_secret(secret, tmp_path):
    with pytest.raises(ValueError, match="a secret of its own") as caught:
        written(tmp_path, secret=secret)
    assert contents(tmp_path) == {}
    assert written(tmp_path, secret=re.search('secret = "(.*)"', str(caught.value))[1])


def test_a_rehearsal_says_so_on_the_sheet_and_leaves_nothing():
    homework = Homework(["A"], "example", None)
    homework.write()
    (sheet,) = (folder := homework.folder).rglob("questions.txt")
    assert sheet.read_text(encoding="utf-8").startswith("A REHEARSAL, NOT FOR MARKING")
    del homework
    assert not folder.exists()


def test_names_stay_text(tmp_path):
    names = ["../../Zoë", "a/b", "a\\b", '=HYPERLINK("x")', "<b>$x$, Jr;", "李", "..", "-"]
    homework = Homework(names, SECRET, tmp_path / "class")
    homework.write()
    assert {len(path.parts) for path in contents(tmp_path) if "students" in path.parts} == {4}
    sheets = [p.read_text(encoding="utf-8") for p in tmp_path.rglob("questions.txt")]
    assert {sheet.splitlines()[1] for sheet in sheets} == {f"For: {name}" for name in names}
    shown = homework.mark(homework.folder / "teacher/key.csv")._repr_html_()
    assert "<b>" not in shown
    safe = ["'" * (name[0] in "=-") + name for name in names]
    marks = rows_of(homework.folder / "teacher/marks.csv")
    assert [row[:2] for row in marks] == [[name, "10"] for name in safe]


@pytest.mark.parametrize(
    ("students", "message"),
    [
        (["Zoë", unicodedata.normalize("NFD", " zoË")], "repeated name"),
        (["007", 7], "repeated name"),
        (["A", " "], "blank"),
        (["A", float("nan")], "must be names"),
        ([], "empty"),
    ],
)
def test_a_bad_list_of_students_is_refused(students, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Homework(students, SECRET, None)


def test_writing_again_loses_nothing(tmp_path):
    written(tmp_path)
    (form,) = tmp_path.rglob("answers.csv")
    form.write_text("filled in")
    before, key = contents(tmp_path), rows_of(tmp_path / "teacher/key.csv")
    form.with_name("trades.csv").unlink()
    assert written(tmp_path) == before
    with pytest.raises(FileExistsError, match="another secret"):
        written(tmp_path, ["B"], SECRET + "!")
    assert contents(tmp_path) == before

    assert "Added 1 student" in repr(Homework(["B"], SECRET, tmp_path).write())
    assert rows_of(tmp_path / "teacher/key.csv")[:-1] == key
    shutil.rmtree(tmp_path / "teacher")
    with pytest.raises(FileExistsError, match="in the way"):
        written(tmp_path, secret=SECRET + "!")
    assert form.read_text() == "filled in"


@pytest.fixture
def mark(tmp_path):
    """Marks a file's bytes, or a folder of them, against KEY. Returns the marks and the words."""
    (tmp_path / "teacher").mkdir()
    (tmp_path / "teacher/key.csv").write_text(KEY, encoding="utf-8")

    def mark(data):
        (tmp_path / "in").mkdir(exist_ok=True)
        for name, content in (data if isinstance(data, dict) else {"a.csv": data}).items():
            (tmp_path / "in" / name).write_bytes(content)
        path = tmp_path / ("in" if isinstance(data, dict) else "in/a.csv")
        words = repr(Homework(["A"], "", tmp_path).mark(path))
        return rows_of(tmp_path / re.search(r"teacher/\S+csv", words)[0]), words

    return mark


def text(rows, separator=",", decimal="."):
    out = io.StringIO()
    rows = [[str(cell).replace(".", decimal) for cell in row] for row in rows]
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def workbook(rows):
    def cell(value):
        words = isinstance(value, str)
        return (
            f'<c t="inlineStr"><is><t>{value}</t></is></c>' if words else f"<c><v>{value}</v></c>"
        )

    body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="w" Type="{kind}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets><sheet name="A" r:id="s"/>'
        "</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="s" Type="{kind}/worksheet"'
        ' Target="worksheets/sheet1.xml"/></Relationships>',
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{body}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return out.getvalue()


SAVED = {
    "plain": text(ANSWERS).encode(),
    "semicolons": text(ANSWERS, ";", ",").encode("utf-8-sig"),
    "quoted commas": text(ANSWERS, ",", ",").encode(),
    "Windows": text(ANSWERS, ";", ",").encode("cp1252"),
    "Unicode text": text(ANSWERS, "\t").encode("utf-16"),
    "decomposed": unicodedata.normalize("NFD", text(ANSWERS)).encode(),
    "percent": text(ANSWERS).replace("0.24", "24%").encode(),
    "title": text([["Homework 1"], [], *ANSWERS, [""] * 7]).encode(),
    "other columns": text([["note", *row[::-1]] for row in ANSWERS]).encode(),
    "long notes": text([["One,\ntwo", *row] for row in ANSWERS]).encode(),
    "stray quote": f'"Homework 1\n{text(ANSWERS)}'.encode(),
    "full width": text(ANSWERS).replace("0.62", "０.６２").encode(),
    "workbook": workbook([["Homework 1"], *ANSWERS]),
    "folder": {f"{i}.csv": text([ANSWERS[0], ANSWERS[i]]).encode() for i in (1, 2, 3)},
}


@pytest.mark.parametrize("form", SAVED)
def test_answers_as_spreadsheets_save_them(form, mark):
    marks, words = mark(SAVED[form])
    assert marks == MARKS
    assert len(words.splitlines()) == 1 + len(MARKS)  # No problems.


@pytest.mark.parametrize(
    ("line", "total", "message"),
    [
        ("", "", "007 is not marked: there are no answers"),
        ("7,,,,,,", "", "007 is not marked: there are no answers"),
        ("7,0.5,0.1,6,4,herding", "8", "007 (a.csv, row 2): alpha is missing"),
        ("7,0.5,0.1,6,4,herding,1.2-1.4", "8", 'alpha is "1.2-1.4", and must be one number'),
        ("7,0.5,0.1,6,4,not herding,1.3", "7", "must be splitting, herding or impostor"),
        ("7,0,5,0,1,6,4,herding,1,3", "", "more cells than the header"),
        ("7,0.5\n007,0.6", "", "the name is repeated (a.csv, row 2; a.csv, row 3)"),
        ("Zoe Ré,0.5", "", "Zoe Ré is not in the class. Is it Zoë Ré?"),
        (",0.5", "", "row 2: these answers have no name"),
    ],
)
def test_problems_are_reported(line, total, message, mark):
    marks, words = mark(f"{HEADER}\n{line}\n".encode())
    assert marks[2][1] == total
    assert message in words


def test_a_file_that_is_not_answers_is_named(mark):
    with pytest.raises(ValueError, match=r"a\.csv has no column named student, share, alpha;"):
        mark(b"name,gamma,splitters,length,story\n")
    marks, words = mark({"a.csv": SAVED["plain"], "scan.pdf": b"%PDF", "~$lock.xlsx": b""})
    assert marks == MARKS
    assert re.findall(r"Not read: .*/(\S+)", words) == ["scan.pdf"]


def test_earlier_marks_are_kept(mark, tmp_path):
    mark(SAVED["plain"])
    assert "teacher/marks.csv" in mark(SAVED["plain"])[1]
    assert "teacher/marks-2.csv" in mark(text(ANSWERS[:2]).encode())[1]
    assert rows_of(tmp_path / "teacher/marks.csv") == MARKS
