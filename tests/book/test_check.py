import numpy as np
import pytest
import sympy as sp

from orderflow_core.book import check, table


@pytest.mark.parametrize("condition", [True, np.True_, np.ones((2, 2), bool), sp.Integer(2) > 1])
def test_a_true_claim_is_silent(capsys, condition):
    check(condition, "it holds")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "condition", [False, [True, False], np.nan, [1, np.nan], [True, None], [], sp.Integer(0) > 1]
)
def test_a_false_or_empty_claim_prints_one_line(capsys, condition):
    check(condition, "the runs\n    agree.")
    line = "This claim does not hold for these values: the runs agree.\n"
    assert capsys.readouterr() == (line, "")


def test_swapped_arguments_do_not_pass():
    with pytest.raises(TypeError, match="claim must say"):
        check("the runs agree", False)


def test_a_table_keeps_text_as_text_and_refuses_ragged_rows():
    html = table(["<b>", "x"], [("<script>", 1.5)])._repr_html_()
    assert "<th>&lt;b&gt;</th><th>x</th>" in html
    assert "<td>&lt;script&gt;</td><td>1.5</td>" in html
    with pytest.raises(ValueError, match="header's 2 entries"):
        table(["a", "b"], [(1,)])
