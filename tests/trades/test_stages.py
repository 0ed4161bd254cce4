import re
from pathlib import Path

import pytest

from orderflow_core import trades

STAGES = ["files", "layouts", "checks", "orders", "quotes", "report"]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_only_those_above_it(stage):
    paths = list(Path(trades.__file__).with_name(stage).glob("*.py"))
    assert len(paths) > 3
    for path in paths:
        used = re.findall(r"^\s*from \.\.([a-z]\w*)", path.read_text(encoding="utf-8"), re.M)
        assert set(used) <= set(STAGES[: STAGES.index(stage)]), path
