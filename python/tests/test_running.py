"""Long work: threads, Ctrl-C, progress and batches."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import holonomic
from holonomic import Equation, _progress

AIRY = Equation("y'' = x*y, y(0)=1, y'(0)=0")
# Minutes of work.
LONG = {"digits": 3e7, "threads": 1}


class Enough(Exception):
    pass


def test_other_threads_run_meanwhile_and_progress_rises():
    beats, shares, finished = [], [], threading.Event()

    def beat():
        while not finished.wait(0.001):
            beats.append(None)

    def watch(share):
        shares.append(share)
        if share > shares[0] and len(beats) > 3 * len(shares) + 10:
            raise Enough

    threading.Thread(target=beat).start()
    with pytest.raises(Enough):
        holonomic.const("catalan", progress=watch, **LONG)
    finished.set()
    assert 0 <= shares[0] < shares[-1] < 1


def interrupt_and_wait():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        AIRY.eval(1, **LONG)

    def is_idle():
        used = time.process_time()
        time.sleep(0.5)
        return time.process_time() - used < 0.02

    assert any(is_idle() for _ in range(40))
    assert 1 in AIRY.eval(0, threads=1)


def test_ctrl_c_raises_and_the_work_stops():
    # In this process, the scheduler of the Dask cluster is never idle.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(interrupt_and_wait).result()


def test_ctrl_c_ends_the_command():
    line = [sys.executable, "-m", "holonomic", "batch"]
    with subprocess.Popen(
        line,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b'{"args": ["const", "e"]}\n')
        process.stdin.flush()
        assert b"2.718" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT


def test_the_bar_shows_and_is_wiped(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY", 0)
    holonomic.const("catalan", digits=1e6, progress=True)
    *_, bar, blank, rest = capsys.readouterr().err.split("\r")
    assert "%" in bar
    assert (blank, rest) == (" " * len(bar), "")


def test_no_result_depends_on_the_threads():
    assert AIRY.eval(3, digits=20_000, threads=1) == AIRY.eval(3, digits=20_000, threads=3)


JOBS = [
    ["const", "pi", "--digits", 50_000],
    {"id": 1, "args": ["term", "a(n) = 2*a(n-1), a(0)=1", "--index", 10]},
    ["eval", "x*y' = y, y(1)=1", "--at", -1],
    partial(AIRY.transition, [0, 1], digits=50),
    "const pi",
    ["recurrence", "y' = y, y(0) = 1"],
]


def check_batch(executor):
    pi, term, refusal, matrix, misshapen, recurrence = holonomic.batch(JOBS, executor=executor)
    assert pi == holonomic.const("pi", digits=50_000)
    assert term == 1024
    assert isinstance(refusal, holonomic.SingularPathError)
    assert matrix == JOBS[3]()
    assert isinstance(misshapen, holonomic.InputTypeError)
    assert recurrence.term(3) * 6 == 1


def test_a_batch_here_and_on_threads():
    check_batch(None)
    with ThreadPoolExecutor(3) as threads:
        check_batch(threads)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_batch_on_processes_forked_after_threads_have_run():
    holonomic.const("pi", digits=50_000)
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as processes:
        check_batch(processes)


def test_a_batch_on_dask(cluster):
    check_batch(cluster.get_executor())


def test_a_batch_passes_on_its_notes():
    with pytest.warns(holonomic.Note, match="job 1: .*wider"):
        holonomic.batch([["const", "e"], ["eval", "y'=y", "--init", "[1 +/- 1]", "--at", 1]])
