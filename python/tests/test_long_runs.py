"""Checkpoints and executors change how long a job takes, and nothing else."""

import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import holonomic
from holonomic import Equation

HEUN = "z*(z-1)*(z-2*i)*(z+3)*Dz^2 + z*Dz + 1"
COMMAND = [sys.executable, "-m", "holonomic"]


def test_the_same_loops_on_dask_and_on_processes(cluster):
    assert (
        "exp(2*pi*i/3)"
        in (
            Equation("z*Dz - 1/3")
            .monodromy(1, digits=50, executor=cluster.get_executor())[0]
            .matrix[0, 0]
        )
    )
    expected = Equation(HEUN).monodromy("1+i", digits=300)
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        for executor in [cluster.get_executor(), processes]:
            assert Equation(HEUN).monodromy("1+i", digits=300, executor=executor) == expected


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *call):
        self.submitted += 1
        return super().submit(*call)


def test_steps_are_spread_and_kept_ones_are_not_sent_again(tmp_path):
    def job(**more):
        return Equation(HEUN).eval(path=[0, "1+i", 5], init=[1, 2], digits=3000, **more)

    with Counting(2) as first, Counting(2) as second:
        assert job(executor=first, checkpoint=tmp_path) == job()
        kept = len(list(tmp_path.iterdir()))
        assert job(executor=second, checkpoint=tmp_path) == job()
    assert first.submitted >= kept >= 2
    assert second.submitted == first.submitted - kept


def test_a_killed_worker_loses_nothing(cluster):
    cluster.wait_for_workers(2)
    victim = next(iter(cluster.run(os.getpid).values()))
    killed = []

    def kill_in_mid_run(share):
        if not killed and 0 < share < 0.8:
            os.kill(victim, signal.SIGKILL)
            killed.append(share)

    job = {"base": "1+i", "digits": 4000}
    loops = Equation(HEUN).monodromy(
        **job, executor=cluster.get_executor(), progress=kill_in_mid_run
    )
    assert killed
    assert loops == Equation(HEUN).monodromy(**job)


def test_a_broken_executor_ends_the_job_and_its_tasks():
    class Broken:
        def __init__(self):
            self.futures = []

        def submit(self, *_):
            self.futures.append(Future())
            if len(self.futures) == 2:
                self.futures[-1].set_exception(ConnectionError("the cluster is gone"))
            return self.futures[-1]

    with pytest.raises(ConnectionError):
        Equation(HEUN).monodromy("1+i", executor=(broken := Broken()))
    assert broken.futures[0].cancelled()


def test_what_cannot_be_spread_or_kept_says_so(tmp_path):
    with ThreadPoolExecutor(1) as threads:
        with pytest.raises(holonomic.InputTypeError, match="only eval"):
            holonomic.const("pi", executor=threads)
        with pytest.warns(holonomic.Note, match="is a ball"):
            Equation("y' = [1 +/- 1e-60]*y").transition([0, 1], executor=threads)
    with pytest.raises(holonomic.InputTypeError, match="get_executor"):
        Equation(HEUN).monodromy(5, executor=4)
    with pytest.raises(holonomic.InputError, match="checkpoint="):
        holonomic.Recurrence("a(n+1) = a(n)").term(5, init=1, modulus=7, checkpoint=tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(holonomic.InputError, match="cannot keep a checkpoint"):
        holonomic.const("pi", checkpoint=tmp_path / "file")


def test_a_job_killed_at_twenty_random_moments_goes_on_to_the_same_output(tmp_path):
    job = [*COMMAND, "transition", HEUN, "--path", "0,1+i,5", "--digits", "2500"]
    start = time.monotonic()
    expected = subprocess.check_output(job)
    length, draw = time.monotonic() - start, random.Random(1)
    kills = resumed = 0
    while kills < 20:
        folder = tmp_path / str(kills)
        kept = [*job, "--checkpoint", folder]
        with subprocess.Popen(kept, stdout=subprocess.DEVNULL) as process:
            time.sleep(draw.uniform(0, length))
            process.kill()
        if process.returncode == 0:
            length *= 0.9
            shutil.rmtree(folder)
            continue
        kills += 1
        resumed += any(folder.glob("*.unit"))
        again = subprocess.run(kept, capture_output=True, check=True)
        assert (again.stdout, again.stderr) == (expected, b"")
    assert resumed > 0


def test_a_disk_that_takes_no_more_costs_only_a_note(tmp_path):
    job = [*COMMAND, "const", "catalan", "--digits", "1e5"]
    done = subprocess.run(
        [*job, "--checkpoint", tmp_path],
        capture_output=True,
        check=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.stdout == subprocess.check_output(job)
    assert b"could not be kept" in done.stderr
    assert not list(tmp_path.iterdir())
