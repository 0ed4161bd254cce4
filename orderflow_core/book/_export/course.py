"""What the site offers for download: the notebooks, the handouts and the package, in one zip."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import nbformat

from ..._util.files import write_whole
from .._measured import PACKAGE, root
from .folder import wheel_files
from .notebooks import Course, as_notebook, wheel_name

ZIP = "long-memory-course.zip"
_README = """\
Long memory in supply and demand

Open a file of notebooks/ in any Jupyter with Python 3.11 or later, and run its cells from the top.
The first installs the wheel in this folder, and fetches the libraries that it needs: about 800 MB.

handouts/ has the same chapters without the solutions to the exercises. The wheel holds the book's
sources, with those solutions. For work that is to be marked, teacher/ has a notebook that gives
each student a market of their own.

You may copy, change and share all of it, under the licence in LICENSE.txt.
"""


def write_course(html: Path, pages: Mapping[str, Path], site: str) -> None:
    """Put a wheel, the zip and the licence at the top of the site, and notebooks by the sources."""
    wheel = html / wheel_name()
    write_zip(wheel, _wheel_files())
    licence = (metadata.distribution("orderflow-core").read_text("licenses/LICENSE") or "").encode()
    (html / "LICENSE.txt").write_bytes(licence)
    files = {"README.txt": _README.encode(), "LICENSE.txt": licence, wheel.name: wheel.read_bytes()}
    for page, source in pages.items():
        target = html / "_sources" / f"{page}.ipynb"
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(as_notebook(source, site=site, alone=True), target)
    if pages:
        course = Course(next(iter(pages.values())), site)
        for path, notebook in [*course.files(solutions=True), *course.files(solutions=False)]:
            files[path] = nbformat.writes(notebook).encode()
    write_zip(html / ZIP, {f"{Path(ZIP).stem}/{name}": data for name, data in files.items()})


def _wheel_files() -> dict[str, bytes]:
    """The running package, packed again. A build has no network, and may have no checkout."""
    installed = metadata.distribution("orderflow-core")
    info = f"orderflow_core-{installed.version}.dist-info"
    files = {name: path.read_bytes() for name, path in wheel_files(PACKAGE, root()).items()}
    for name in ("METADATA", "WHEEL", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}" for name, data in files.items()]
    return files | {f"{info}/RECORD": "\n".join([*record, f"{info}/RECORD,,\n"]).encode()}


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def write_zip(path: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, by their names in the archive, whole or not at all."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # With no date, equal contents make an equal file.
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    write_whole(path, packed.getvalue())
