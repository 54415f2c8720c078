"""Runs members side by side in this process. The engine releases Python's lock."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from itertools import islice
from threading import Event

from streamgeo.experiments.members.worker import MEMBERS_PER_THREAD, Finished, told_to_stop


def run_in_threads(
    run: Callable[[int], Finished | str], members: Iterable[int], threads: int
) -> Generator[tuple[int, Finished | str], None, None]:
    """Each member's output or error, as it arrives. No thread outlasts the generator."""
    waiting, stop = iter(members), Event()
    running: dict[Future[Finished | str], int] = {}
    pool = ThreadPoolExecutor(threads, "streamgeo-member")
    try:
        while True:
            for member in islice(waiting, MEMBERS_PER_THREAD * threads - len(running)):
                context = copy_context()
                context.run(told_to_stop.set, stop)
                running[pool.submit(context.run, run, member)] = member
            if not running:
                return
            # Waking now and then notices Ctrl-C on Windows.
            for future in wait(running, 1, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
