"""Running the chapters side by side, into the cache where Sphinx then finds their outputs."""

import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import create_nb_reader
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from ..._util.threads import Tick, cores, share_out
from .. import _check
from .build import exit_on_sigterm

_MOST_KERNELS = 4  # Each can take a gigabyte.
# Sums split over threads would round differently on another number of cores.
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "POLARS_MAX_THREADS"), "1"
)
_MANAGERS: set[Any] = set()  # Of the kernels that are running.


class ChapterError(Exception):
    """A cell raised, took too long or killed its kernel."""


def run(notebook: NotebookNode, tick: Tick, folder: Path | None = None, **options: Any) -> None:
    """Fill in a notebook's outputs, from a kernel of its own, in `folder` or an empty one."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        client = NotebookClient(
            notebook, record_timing=False, on_cell_start=lambda **_: tick(0), **options
        )
        client.extra_arguments = [f"--ext={_check.__name__}", "--HistoryManager.enabled=False"]
        manager = client.create_kernel_manager()
        if os.name == "posix":  # Sockets in a private folder: no port to share or to warn of.
            manager.transport, manager.ip = "ipc", str(Path(temporary, ".k"))
        _MANAGERS.add(manager)
        try:
            client.execute(cwd=str(folder or temporary), env=os.environ | _ONE_THREAD)
        finally:
            _MANAGERS.remove(manager)


def failed_checks(notebook: NotebookNode) -> list[str]:
    """The claims that did not hold when the notebook ran."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    claims = [output.get("metadata", {}).get(_check.FAILED) for output in outputs]
    return list(dict.fromkeys(filter(None, claims)))


def run_chapters(env: Any) -> dict[str, list[str]]:
    """Run the pages of a Sphinx environment that are not in its cache. Return failed checks."""
    config, lock = env.mystnb_config, threading.Lock()
    cache, notebooks = get_cache(config.execution_cache_path), dict(_notebooks(env))
    waiting = [page for page, notebook in notebooks.items() if not _is_cached(cache, notebook)]
    left = set(waiting)

    def job(page: str, tick: Tick) -> None:
        notebook, path, start = notebooks[page], Path(env.doc2path(page)), time.monotonic()
        with lock:
            say(f"Running {page}")
        own = notebook.metadata.get("execution", {})
        timeout = own.get("timeout", config.execution_timeout)
        allow_errors = own.get("allow_errors", config.execution_allow_errors)
        folder = None if config.execution_in_temp else path.parent
        try:
            run(notebook, tick, folder, timeout=timeout, allow_errors=allow_errors)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            plain = re.sub(r"\x1b\[[\d;]*m", "", str(error))
            raise ChapterError(f"{page} did not run to its end. {plain}") from None
        with lock:
            bundle = CacheBundleIn(notebook, str(path))
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            left.remove(page)
            say(f"    Ran {page} in {time.monotonic() - start:.0f} s; {len(left)} left")

    # Long sources first, so that no core is left waiting for one slow chapter at the end.
    waiting.sort(key=lambda page: -Path(env.doc2path(page)).stat().st_size)
    with exit_on_sigterm(), ThreadPoolExecutor(min(cores(), _MOST_KERNELS)) as threads:
        jobs = [partial(job, page) for page in waiting]
        try:
            share_out(jobs, [0] * len(jobs), threads, lambda done: None)
        finally:  # If the build stops early, do not wait for other chapters to finish their cells.
            for manager in list(_MANAGERS):
                if process := getattr(manager.provisioner, "process", None):
                    process.kill()
    return {
        page: claims
        for page, notebook in notebooks.items()
        if (claims := failed_checks(cache.merge_match_into_notebook(notebook)[1]))
    }


def say(line: str) -> None:
    """Tell whoever is building. Sphinx's own chatter, on standard output, is discarded."""
    print(line, file=sys.stderr, flush=True)


def _notebooks(env: Any) -> Iterator[tuple[str, NotebookNode]]:
    """The pages that MyST-NB would run and cache, read as it reads them."""
    config = env.mystnb_config
    for page in sorted(env.found_docs):
        path = Path(env.doc2path(page))
        if any(map(PurePosixPath(path.as_posix()).match, config.execution_excludepatterns)):
            continue
        text = path.read_text(encoding="utf-8-sig")
        if reader := create_nb_reader(str(path), env.myst_config, config, text):
            notebook = reader.read(text)
            own = notebook.metadata.get("mystnb", {})
            if own.get("execution_mode", config.execution_mode) == "cache":
                yield page, notebook


def _is_cached(cache: Any, notebook: NotebookNode) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True
