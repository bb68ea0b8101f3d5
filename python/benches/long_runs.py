"""The cost of a checkpoint, and the gain from a second worker.

Run it on an idle machine, with a release build of the package and with `distributed` installed.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import holonomic

HEUN = holonomic.Equation("z*(z-1)*(z-2*i)*(z+3)*Dz^2 + z*Dz + 1")


def timed(job: Callable[[], object]) -> tuple[float, float, object]:
    """The seconds on the clock, this process's seconds of processor time, and the result."""
    clock, processor = time.perf_counter(), time.process_time()
    result = job()
    return time.perf_counter() - clock, time.process_time() - processor, result


def checkpoints(rounds: int) -> None:
    jobs = {
        "Catalan's constant, 10^7 digits": partial(holonomic.const, "catalan", digits=1e7),
        "monodromy, 20,000 digits": partial(HEUN.monodromy, "1+i", digits=20_000),
    }
    for name, job in jobs.items():
        plain, kept = [], []
        for _ in range(rounds):
            plain.append(timed(partial(job, threads=1)))
            with tempfile.TemporaryDirectory() as folder:
                kept.append(timed(partial(job, threads=1, checkpoint=folder)))
                size = sum(file.stat().st_size for file in Path(folder).iterdir())
            assert kept[-1][2] == plain[-1][2]
        for column, kind in enumerate(["clock", "processor"]):
            before, after = (min(run[column] for run in runs) for runs in (plain, kept))
            print(f"{name}, {kind}: {before:.2f} s, and {after:.2f} s with a checkpoint")
        print(f"{name}: {size / 1e6:.1f} MB on disk")


def workers(digits: int) -> None:
    from distributed import Client, LocalCluster

    runs = []
    for count in (1, 2):
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
            job = partial(HEUN.monodromy, "1+i", digits=digits, executor=client.get_executor())
            runs.append(timed(job))
        print(f"{count} worker(s): {runs[-1][0]:.1f} s, and {runs[-1][1]:.1f} s in the caller")
    assert runs[0][2] == runs[1][2]
    print(f"gain: {runs[0][0] / runs[1][0]:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["checkpoints", "workers"])
    parser.add_argument("--rounds", type=int, default=3, help="of the jobs with a checkpoint")
    parser.add_argument("--digits", type=int, default=70_000, help="of the workers' monodromy")
    arguments = parser.parse_args()
    if arguments.what == "checkpoints":
        checkpoints(arguments.rounds)
    else:
        workers(arguments.digits)
