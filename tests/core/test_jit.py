"""The cache of machine code, tried on a package of three files beside a copy of `jit.py`."""

import os
import shutil
import subprocess
import sys

import pytest

from orderflow_core._util import jit

# Python's own cache would miss an edit that keeps a file's size within the same second.
PYTHON = [sys.executable, "-B", "-c"]
CALL = "from toy.models.loop import total; print(total(), len(total.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path):
    folder = tmp_path / "toy"
    (folder / "models").mkdir(parents=True)
    (folder / "_util").mkdir()
    shutil.copy(jit.__file__, folder / "_util")
    kernel = "from toy._util.jit import kernel\n{}\n@kernel\ndef {}(): return {}\n".format
    (folder / "models/constant.py").write_text("BITS = 3\n")
    (folder / "_util/helper.py").write_text(kernel("", "tens", "10"))
    imports = "from toy._util.helper import tens\nfrom toy.models.constant import BITS"
    (folder / "models/loop.py").write_text(kernel(imports, "total", "tens() + BITS"))
    return folder


def run(toy, code=CALL):
    """The kernel's result in a new process, and whether it came from the cache."""
    environment = os.environ | {"PYTHONPATH": str(toy.parent)}
    value, hits = subprocess.check_output([*PYTHON, code], env=environment, cwd=toy).split()
    return int(value), bool(int(hits))


def test_the_cache_is_used_until_a_constant_or_a_kernel_changes_in_another_file(toy):
    assert [run(toy), run(toy)] == [(13, False), (13, True)]
    (toy / "models/constant.py").write_text("BITS = 4\n")
    assert run(toy) == (14, False)
    (toy / "_util/helper.py").write_text((toy / "_util/helper.py").read_text().replace("10", "20"))
    assert run(toy) == (24, False)


def test_a_process_that_outlives_an_edit_leaves_no_stale_code_for_the_next(toy):
    edit = "import pathlib; pathlib.Path('models/constant.py').write_text('BITS = 4')"
    assert run(toy, f"import toy._util.helper, toy.models.constant; {edit}; {CALL}") == (13, False)
    assert run(toy) == (14, False)


def test_a_damaged_cache_is_made_again(toy):
    run(toy)
    for path in [*toy.rglob("loop*.nbi"), *toy.rglob("helper*.nbc")]:
        path.write_bytes(b"")
    assert [run(toy), run(toy)] == [(13, False), (13, True)]


def test_a_cache_that_cannot_be_written_stops_nothing_and_leaves_no_stale_code(toy):
    run(toy)
    (toy / "models/constant.py").write_text("BITS = 4\n")
    full = "import numba.core.caching as c; c.IndexDataCacheFile._save_data = lambda *_: open('')"
    assert [run(toy, f"{full}; {CALL}"), run(toy)] == [(14, False), (14, False)]
