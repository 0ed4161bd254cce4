"""Setting and marking: names, secrets, files in the way, and tables as spreadsheets save them."""

import csv
import errno
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import unicodedata
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pytest

from orderflow_core.book import Homework
from orderflow_core.book._export.folder import source_files, write_sources
from orderflow_core.book._measured import root

SECRET = "only for these tests"
HEADER = "student,gamma,share,splitters,length,story,alpha"
KEY = f"""{HEADER},market
Zoë Ré,0.612,0.25,9,3.1,splitting,1.45,m00000000
'=1+1,0.7,0.4,12,2.5,impostor,none,m00000001
007,0.5,0.1,6,4,herding,1.3,m00000002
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
    files = [p for p in folder.rglob("*") if p.name not in ("register.json", ".lock")]
    return {p.relative_to(folder): p.read_bytes() for p in files if p.is_file()}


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
        ("Ann, Bob", "would be one student"),
        ("Ann; Bob\n", "would be one student"),
        ("class.xlsx", "would be one student"),
        (pl.DataFrame({"name": ["Ann", "Bob"]}), "its column of names"),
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
        return rows_of(Path(re.search(r"are in (.*?\.csv)", words)[1])), words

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


BESIDE = [[f"{name},,,,,,", *answers] for name, *answers in ANSWERS[1:]]
CODED = [[*row, f"m{i - 1:08}" if i else "market"] for i, row in enumerate(ANSWERS)]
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
    "one column": text([[line] for line in text(ANSWERS).splitlines()]).encode(),
    "one column, workbook": workbook([[line] for line in text(ANSWERS).splitlines()]),
    "beside one column": text([[HEADER, *[""] * 6], *BESIDE], ";", ",").encode(),
    "beside one column, workbook": workbook([[HEADER], *BESIDE]),
    "forms with codes": text(CODED).encode(),
    "beside one column, with codes": text(
        [
            [f"{HEADER},market", *[""] * 6],
            *([f"{n},,,,,,,{code}", *rest] for n, *rest, code in CODED[1:]),
        ],
        ";",
    ).encode(),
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
        ("Zo? R?,0.5", "", "not as CSV UTF-8, can spoil a name"),
        ("7,0.5,0.1,6,3.92,herding,1.3", "10", ""),  # 2% of the truth, which is 4,
        ("7,0.5,0.1,6,4.081,herding,1.3", "8", ""),  # and not 2% of the answer.
        (",0.5", "", "row 2: these answers have no name"),
    ],
)
def test_problems_are_reported(line, total, message, mark):
    marks, words = mark(f"{HEADER}\n{line}\n".encode())
    assert marks[2][1] == total
    assert message in words


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("0.5,0.1,6,4,herding,1,3", "more cells than the header"),
        ("0.5,0.1,6,4,herding,1.3,m0000abcd", "the form is for the market m0000abcd"),
        ("0.5,0.1,6,4,herding,1.3,m00000000", "fit the market of Zoë Ré"),
    ],
)
def test_a_form_whose_code_is_not_the_students_is_not_marked(cells, message, mark):
    marks, words = mark(f"{HEADER},market\n7,{cells}\n".encode())
    assert marks[2][1] == ""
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


def test_each_marked_student_gets_a_sheet(mark, tmp_path):
    def sheets(name):
        return [p.read_text(encoding="utf-8-sig") for p in sorted(tmp_path.glob(f"*/{name}/*"))]

    words = mark(f"{HEADER}\n7,0.5,0.3,6,4,splitting,\n".encode())[1]
    assert f"give back are in {tmp_path / 'teacher/feedback'}." in words
    (first,) = sheets("feedback")
    assert first.splitlines() == [
        "For: 007",
        "Total: 4 of 10",
        "",
        "gamma: 1 of 1. You gave 0.5. The answer is 0.5, within 0.01.",
        "share: 0 of 1. You gave 0.3. The answer is 0.1, within 0.01.",
        "splitters: 1 of 1. You gave 6. The answer is 6.",
        "length: 2 of 2. You gave 4. The answer is 4, within 2%.",
        "story: 0 of 3. You gave splitting. The answer is herding.",
        "alpha: 0 of 2. You gave nothing. The answer is 1.3, within 0.15.",
    ]
    mark(f"{HEADER}\n7,0.5,0.4,6,4,splitting,\n".encode())  # The same marks for another answer.
    assert sheets("feedback") == [first]
    assert sheets("feedback-2") == [first.replace("gave 0.3", "gave 0.4")]


def test_a_zip_of_forms_is_to_be_unpacked(mark):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", SAVED["plain"])
    assert "forms.zip is a zip archive; unpack it" in mark({"forms.zip": out.getvalue()})[1]


def test_a_name_that_lost_letters_to_cp1252_is_read_if_it_fits_one_student(mark, tmp_path):
    key = KEY.replace("Zoë Ré", "Łucja Ré").replace("'=1+1", "李明").replace("007", "王伟")
    (tmp_path / "teacher/key.csv").write_text(key, encoding="utf-8")
    marks, words = mark(key.encode("cp1252", "replace"))
    assert [row[:2] for row in marks] == [["Łucja Ré", "10"], ["李明", ""], ["王伟", ""]]
    assert "?? is not in the class. Saving as plain CSV" in words


@pytest.mark.parametrize(
    ("before", "after"), [(["A", "Bill"], ["A", "William"]), (["Jon Li"], ["John Li"])]
)
@pytest.mark.parametrize("key_is_lost", [False, True])
def test_a_name_is_corrected_by_the_line_that_the_refusal_gives(
    before, after, key_is_lost, tmp_path
):
    written(tmp_path, before)
    right = rows_of(tmp_path / "teacher/key.csv")[-1][1:]
    if key_is_lost:
        shutil.rmtree(tmp_path / "teacher")
    files, homework = contents(tmp_path), Homework(after, SECRET, tmp_path)
    with pytest.raises(ValueError, match="To correct a name") as refusal:
        homework.write()
    assert contents(tmp_path) == files

    exec(re.search(r"homework\.rename\(.*?\)", str(refusal.value))[0])
    now = written(tmp_path, after)
    assert markets(now) == markets(files)
    assert rows_of(tmp_path / "teacher/key.csv")[-1] == [after[-1], *right]
    sheets = [path for path, data in now.items() if f"For: {after[-1]}\n".encode() in data]
    assert [path.parent.name[:4] for path in sheets] == [after[-1][:4].lower()]
    assert written(tmp_path, before) == now  # An old notebook changes nothing back.
    for name in (before[-1], after[-1]):
        assert total(homework, [name, *right[:-1]])[0] == "10"


def markets(files):
    return sorted(data for path, data in files.items() if path.name == "trades.csv")


def total(homework, row, saved=None):
    """The last student's total, and all that is said, for one row of answers."""
    (path := homework.folder / "answers.csv").write_text(text([HEADER.split(","), row]), "utf-8")
    if saved:
        os.utime(path, (saved, saved))
    words = repr(homework.mark(path))
    return rows_of(Path(re.search(r"are in (.*?\.csv)", words)[1]))[-1][1], words


@pytest.mark.parametrize(("name", "secret"), [("John Li", SECRET), ("Jon Li", SECRET + "!")])
def test_nobody_is_marked_against_a_market_that_they_never_had(name, secret, tmp_path):
    written(tmp_path / "first", ["Jon Li"])
    answers = [name, *rows_of(key := tmp_path / "first/teacher/key.csv")[0][1:-1]]
    handed_in = key.stat().st_mtime

    (beside := Homework([name], secret, tmp_path / "second")).write()
    marks, words = total(beside, answers)
    assert (marks, f"Jon Li in {tmp_path / 'first'}" in words) == ("", True)

    (far := Homework([name], secret, tmp_path / "far/away")).write()
    marks, words = total(far, answers, handed_in)
    assert (marks, "written after the answers" in words) == ("", True)

    # The right market can be made again after the answers, as on another machine.
    (again := Homework(["Jon Li"], SECRET, tmp_path / "made/again")).write()
    assert total(again, ["Jon Li", *answers[1:]], handed_in)[0] == "10"


def test_two_spellings_in_the_key_become_one_student(tmp_path):
    written(tmp_path, ["Jon Li"])
    (homework := Homework(["Jon Li", "John Li"], SECRET, tmp_path)).write()
    _, gamma, share, _, _, story, alpha, _ = rows_of(tmp_path / "teacher/key.csv")[0]
    answers = ["John Li", gamma, share, 99, 99, story, alpha]
    marks, words = total(homework, answers)
    assert (marks, "where they earn 7" in words) == ("", True)
    exec(re.search(r"homework\.rename\(.*?\)", words)[0])
    assert total(homework, answers)[0] == "7"
    with pytest.raises(ValueError, match="two spellings of one student"):
        homework.write()

    homework.rename("John Li", "Jon Li")  # If they were two people after all.
    homework.write()
    assert [row[0] for row in rows_of(tmp_path / "teacher/key.csv")] == ["Jon Li", "John Li"]


def test_two_writers_at_once_both_join_the_key(tmp_path):
    written(tmp_path, ["A"])
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda name: Homework([name], SECRET, tmp_path).write(), "BC"))
    assert sorted(row[0] for row in rows_of(tmp_path / "teacher/key.csv")) == ["A", "B", "C"]


def test_a_notebook_shows_a_refusal_as_one_sentence(tmp_path):
    script = "from orderflow_core.book import Homework; Homework(['A'], 'x', 'class').write()"
    command = [sys.executable, "-m", "IPython", "--HistoryManager.enabled=False", "-c", script]
    shown = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    assert ("a secret of its own" in shown, len(shown.splitlines())) == (True, 1)


def test_the_sheet_says_where_to_get_the_package():
    assert ".whl" in Homework(["A"], "example", None).questions


def test_answers_that_fit_an_unclaimed_market_are_not_marked(mark):
    copied = text([ANSWERS[0], ["007", *ANSWERS[1][1:]]])
    marks, words = mark(copied.encode())
    assert marks[2][1] == ""
    assert "007 is not marked: the answers fit the market of Zoë Ré" in words
    marks, _ = mark((copied + text(ANSWERS[1:2])).encode())  # Now they are only a copy of hers.
    assert [row[1] for row in marks] == ["10", "", "0"]


def test_a_rehearsal_marks_only_its_own_answers(tmp_path):
    homework = Homework(["A"], "example", None)
    homework.write()
    real = shutil.copy(own := homework.folder / "teacher/key.csv", tmp_path / "answers.csv")
    with pytest.raises(ValueError, match="this is a rehearsal"):
        homework.mark(real)
    assert repr(homework.mark(own)) == "This is a rehearsal, and its files will be deleted.\nA: 10"


@pytest.fixture
def full_disk(monkeypatch):
    """No file can pass 10,000 bytes, until the function that this returns is called."""
    write = Path.write_bytes

    def write_some(path, data):
        write(path, data[:10_000])
        if len(data) > 10_000:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_some)
    return monkeypatch.undo


def test_a_full_disk_leaves_no_part_of_a_market(full_disk, tmp_path):
    with pytest.raises(OSError, match=r"No space.*trades\.csv"):
        written(tmp_path)
    assert contents(tmp_path) == {}
    full_disk()
    whole = written(tmp_path)
    (trades,) = tmp_path.rglob("trades.csv")
    trades.write_bytes(trades.read_bytes()[:-7])
    assert written(tmp_path) == whole


def test_a_full_disk_leaves_no_part_of_a_chapter(full_disk, tmp_path):
    with pytest.raises(OSError, match="No space"):
        write_sources(root(), tmp_path)
    full_disk()
    assert write_sources(root(), tmp_path) == []
    assert len(contents(tmp_path)) == len(source_files(root()))


# Written by commit 013c7cb with SECRET: the key, and the start of each market's SHA-256.
RELEASED_KEY = f"""{HEADER},market
Zoë Ré,0.503,0.162,15,5.292,impostor,none,md03ecf2b
007,0.496,0.491,15,3.411,herding,1.47,mafa53f57
A,0.742,0.097,7,3.871,splitting,1.36,m90b1978b
"""
RELEASED_MARKETS = {
    "zoë-ré-c945d5": "7e050aae9083e687",
    "7-790269": "701e9dab384166b6",
    "a-ca9781": "eaa78bc193284df0",
}
RELEASED_ANSWERS = f"""{HEADER}
zoë ré,0.51,0.18,15,5.19,imposter,none
7,0.48,0.5,14,3.48,herding,1.62
A,0.74,0.1,7,7.74,herding,
"""
RELEASED_MARKS = ["Zoë Ré,9,1,0,1,2,3,2", "007,6,0,1,0,0,3,2", "A,3,1,1,1,0,0,0"]


def test_a_released_class_keeps_its_markets_and_its_marks(tmp_path):
    homework = Homework(["Zoë Ré", "007", "A"], SECRET, tmp_path)
    homework.write()
    markets = {
        path.parent.name: hashlib.sha256(path.read_bytes()).hexdigest()[:16]
        for path in tmp_path.rglob("trades.csv")
    }
    assert markets == RELEASED_MARKETS
    assert (tmp_path / "teacher/key.csv").read_text(encoding="utf-8-sig") == RELEASED_KEY

    for sheet in tmp_path.rglob("questions.txt"):
        sheet.write_text("The questions, as they were worded then")
    files = contents(tmp_path)
    shutil.rmtree(tmp_path / "teacher")
    homework.write()
    assert contents(tmp_path) == files

    (answers := tmp_path / "answers.csv").write_text(RELEASED_ANSWERS, encoding="utf-8")
    homework.mark(answers)
    assert [",".join(row) for row in rows_of(tmp_path / "teacher/marks.csv")] == RELEASED_MARKS
