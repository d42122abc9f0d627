"""Run independent tasks side by side, one thread each, and say how far along they are."""

import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits

PROGRESS_SECONDS = 15
Result = TypeVar("Result")


def run_tasks(
    function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], noun: str, jobs: int | None, n_reused: int = 0
) -> list[Result]:
    """`function(*task)` for each task, in order. `jobs` defaults to the number of cores."""
    results: dict[int, Result] = {}
    started, finished = time.monotonic(), threading.Event()

    def report() -> None:
        reused = f", {n_reused} reused" if n_reused else ""
        message = f"{len(results)} of {len(tasks)} {noun} done{reused}, {time.monotonic() - started:.0f} s"
        print(f"sitecover: {message}", file=sys.stderr, flush=True)

    def report_until_finished() -> None:
        while not finished.wait(PROGRESS_SECONDS):
            report()

    threading.Thread(target=report_until_finished, daemon=True).start()
    try:
        workers = Parallel(max(1, min(jobs or cpu_count(), len(tasks))), batch_size=1, return_as="generator_unordered")
        for number, result in workers(delayed(_run)(number, function, task) for number, task in enumerate(tasks)):
            results[number] = result
    finally:
        finished.set()
    report()
    return [results[number] for number in range(len(tasks))]


def _run(number: int, function: Callable[..., Result], task: tuple[Any, ...]) -> tuple[int, Result]:
    with threadpool_limits(1):  # The number of threads would change the last bits of a fit.
        return number, function(*task)
