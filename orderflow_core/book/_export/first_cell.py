# Run this first. It installs the book's package, and replaces nothing else that you have.
import contextlib
import importlib.metadata
import importlib.util
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile

_ADVICE = """\
You can give the book an environment of its own, and leave this one as it is. In a terminal, run
these three lines with Python 3.11 or later, and open the notebook in the JupyterLab that starts:

    {0} -m venv long-memory-env
    {1} -m pip install jupyterlab "{2}"
    {1} -m jupyterlab "{3}"

To replace libraries here instead, which can break others such as pandas, run this in a new cell,
and restart the kernel:

    {4} "{2}"
"""


def _run(*command: str, cwd: str = ".") -> "subprocess.CompletedProcess[str]":
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")


def _installed_versions() -> str:
    """What this Python has, as constraints: the installer then fails rather than change any."""
    pins: dict[str, str] = {}
    for found in importlib.metadata.distributions():
        with contextlib.suppress(KeyError, TypeError, OSError):  # A half-removed one has no name.
            name = re.sub(r"[-_.]+", "-", found.metadata["Name"]).lower()
            if re.fullmatch(r"[a-z\d][a-z\d-]*==\d[\w.+!]*", pin := f"{name}=={found.version}"):
                pins.setdefault(name, pin)  # Of two copies, Python imports the first.
    pins.pop("orderflow-core", None)
    return "" if "google.colab" in sys.modules else "\n".join(pins.values())  # Colab starts afresh.


def install(version: "tuple[int, ...]", wheel: str, site: str) -> None:
    for found in importlib.metadata.distributions(name="orderflow-core"):
        if tuple(map(int, found.version.split(".")[:2])) >= version:
            return
    beside = [pathlib.Path(folder, wheel).resolve() for folder in (".", "..")]
    sources = [str(path) for path in beside if path.is_file()] + [f"{site}/{wheel}"] * bool(site)
    if not sources:
        print(f"Put {wheel}, from the book's zip, beside this notebook, and run this again.")
        return
    python, source = sys.executable, sources[0]
    installer, anyway = [python, "-m", "pip", "install"], "%pip install"
    if not importlib.util.find_spec("pip"):  # As in an environment that uv made.
        if uv := shutil.which("uv"):
            installer = [uv, "pip", "install", "--python", python]
            anyway = f'!uv pip install --python "{python}"'
        elif _run(python, "-m", "ensurepip").returncode:
            print(f'There is no pip. In a terminal: uv pip install --python "{python}" "{source}"')
            return
    print("Installing up to 800 MB of libraries, which can take a few minutes.")
    with tempfile.TemporaryDirectory() as scratch:
        pathlib.Path(scratch, "keep.txt").write_text(_installed_versions(), encoding="utf-8")
        done = _run(*installer, "--constraint", "keep.txt", source, cwd=scratch)
    importlib.invalidate_caches()
    if not done.returncode:
        done = _run(python, "-c", "import orderflow_core.book, orderflow_core.trades")
    if not done.returncode:
        print("Done. For sliders, save and reload the page. If a cell fails, restart the kernel.")
        return
    conflict = re.search(r"(?s)The conflict is caused by:.*?(?=\n\n|$)", done.stdout)
    cause = conflict[0].replace("The user requested (constraint)", "You have") if conflict else ""
    print("The book cannot run here yet.", cause or done.stderr.strip(), "", sep="\n")
    new = pathlib.Path("long-memory-env", "Scripts" if sys.platform == "win32" else "bin", "python")
    print(_ADVICE.format(subprocess.list2cmdline([python]), new, source, beside[1].parent, anyway))
