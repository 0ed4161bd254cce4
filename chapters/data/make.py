"""Measure the statistics in this folder from the raw trades: `make data`.

Each module of `measures` makes one file, which also holds its docstring, its code and the credits.
Market orders are as `trades.load_sample` gives them. To remake only some files, name a folder
for the results and then the modules: `python chapters/data/make.py chapters/data fits`.
"""

import inspect
import json
import re
import sys
import warnings
from importlib import import_module
from pathlib import Path

from measures._files import home_of

from orderflow_core._util.files import write_whole

HERE = Path(__file__).parent


def write(name: str, folder: Path) -> None:
    module = import_module(f"measures.{name}")
    plain = json.dumps(module.measure(), default=lambda value: value.tolist(), allow_nan=False)
    homes = list(dict.fromkeys(map(home_of, module.SAMPLES)))
    content = {
        "source": [source for source, _ in homes],
        "credit": list(dict.fromkeys(credit for _, credit in homes)),
        "method": inspect.getdoc(module),
        "code": inspect.getsource(module),
        "values": json.loads(plain, parse_float=lambda text: float(f"{float(text):.6g}")),
    }
    # One line for each list of numbers, so that a change is easy to read in a diff.
    text = re.sub(
        r"\[\n[-+\d.e,\s]+\]", lambda m: json.dumps(json.loads(m[0])), json.dumps(content, indent=1)
    )
    write_whole(folder / f"{name}.json", f"{text}\n".encode())


if __name__ == "__main__":
    # Real and simulated markets are measured alike, whatever an estimator or the reader doubts.
    warnings.simplefilter("ignore", UserWarning)
    try:
        for name in sys.argv[2:] or sorted(p.stem for p in HERE.glob("measures/[a-z]*.py")):
            write(name, Path(sys.argv[1]) if sys.argv[1:] else HERE)
    except OSError as error:
        sys.exit(str(error))
