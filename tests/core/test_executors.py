"""Where the runs go never changes the numbers."""

import multiprocessing
import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import orderflow_core as of

MODEL = of.FixedNModel(of.Pareto(1.5), 5)


def numbers(executor=None):
    m = MODEL.measure([1, 10, 1000], 1e7, runs=16, rng=0, executor=executor, progress=False)
    return [*m.acf, *m.stderr, m.mean_active]


class KillsAWorker(Executor):
    """Hands work on, and kills one of our own workers when the first result comes back."""

    def __init__(self, inner):
        self.inner, self.victims = inner, [inner.submit(os.getpid).result()]
        self.futures, self.unfinished = [], 0

    def submit(self, *arguments):
        self.futures.append(self.inner.submit(*arguments))
        self.futures[-1].add_done_callback(self.kill)
        return self.futures[-1]

    def kill(self, _):
        while self.victims:
            self.unfinished = 16 - sum(future.done() for future in self.futures)
            os.kill(self.victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))  # Windows


@pytest.mark.parametrize("threads", [1, 3])
def test_threads(threads):
    with ThreadPoolExecutor(threads) as executor:
        assert numbers(executor) == numbers()


def test_process_pool_even_if_a_worker_dies():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as executor:
        assert numbers(executor) == numbers()
        killer = KillsAWorker(executor)
        with pytest.warns(UserWarning, match="finishing on local threads"):
            assert numbers(killer) == numbers()
        assert killer.unfinished > 0


def test_dask_even_if_a_worker_dies():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
    )
    with cluster, Client(cluster) as client:
        killer = KillsAWorker(client.get_executor())
        assert numbers(killer) == numbers()
        assert killer.unfinished > 0
        assert numbers(client.get_executor()) == numbers()
