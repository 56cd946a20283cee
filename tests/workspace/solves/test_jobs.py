import threading
import time

import bmtsp
from bmtsp.workspace.solves import jobs
from bmtsp.workspace.solves.jobs import Job


def until_cancelled(job):
    while not job.cancel.is_set():
        time.sleep(0.005)
    return "stopped"


def test_only_a_few_run_at_once_and_small_ones_do_not_queue_behind_them():
    started = threading.Semaphore(0)

    def work(job):
        started.release()
        return until_cancelled(job)

    running = [Job(work, False, lambda: True) for _ in range(jobs.AT_ONCE)]
    assert all(started.acquire(timeout=30) for _ in running)
    waiting, small = Job(work, False, lambda: True), Job(lambda _: 7, True, lambda: True)
    assert small.done(30)
    assert not started.acquire(timeout=0.3)
    for job in (waiting, *running):
        job.cancel.set()
        assert job.done(30)
    assert (small.result, running[0].result, str(waiting.error)) == (7, "stopped", "The solve was cancelled.")


def test_a_job_that_nobody_waits_for_stops(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0.2)
    job = Job(until_cancelled, True, lambda: False)
    assert job.done(30)
    assert job.cancel.abandoned


def test_a_crash_becomes_a_message():
    job = Job(lambda _: 1 / 0, True, lambda: True)
    assert job.done(30)
    assert isinstance(job.error, bmtsp.SolverError)
