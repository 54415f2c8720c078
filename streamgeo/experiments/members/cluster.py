"""Connects to a Dask cluster, and feeds members to it a few at a time."""

import queue
import sys
import uuid
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker
from distributed.client import ClosedClientError

from streamgeo.errors import InputError
from streamgeo.experiments.members.plan import Plan
from streamgeo.experiments.members.template import Layout
from streamgeo.experiments.members.worker import (
    MEMBERS_PER_THREAD,
    Finished,
    error_text,
    run_member,
)
from streamgeo.sharing import no_results, sharing
from streamgeo.version import __version__

_CONNECT_SECONDS = 15


class Inputs(WorkerPlugin):
    """Dask sends a plugin once to each worker, also to one that joins or restarts later."""

    def __init__(self, plan: Plan, layout: Layout) -> None:
        self.plan, self.layout, self.results = plan, layout, no_results()
        self.version = __version__


def _run_on_worker(plugin: str, member: int) -> Finished | str:
    inputs: Any = get_worker().plugins[plugin]
    if inputs.version != __version__:
        cause = f"A worker has streamgeo {__version__}, and the client {inputs.version}."
        return f"{cause} Install the same version on both."
    with sharing(inputs.results):
        return run_member(inputs.plan, inputs.layout, member)


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f"No Dask scheduler answers at {address!r} ({error})."
        raise InputError(cause, "Give the address that `dask scheduler` prints.") from None
    with client:
        yield client


def run_members(
    client: Client, inputs: Inputs, members: Iterable[int]
) -> Generator[tuple[int, Finished | str], None, None]:
    """Each member's output or error, as it arrives."""
    name = f"streamgeo-{uuid.uuid4().hex}"
    try:
        with _connection_errors():
            try:
                client.register_plugin(inputs, name=name)
            except (ImportError, AttributeError) as error:
                cause = f"A worker cannot read the study ({error})."
                raise InputError(cause, "Install the client's packages on all workers.") from None
            suspects = []
            for member, outcome in _stream(client, name, iter(members)):
                if isinstance(outcome, KilledWorker):
                    suspects.append(member)
                else:
                    yield member, outcome
            # Dask gives up on all that waited beside a member that kept killing its worker.
            for suspect in suspects:
                for member, outcome in _stream(client, name, iter([suspect])):
                    killed = "Its worker died each time that it ran, perhaps for lack of memory."
                    yield member, killed if isinstance(outcome, KilledWorker) else outcome
    finally:
        if client.status == "running":
            with suppress(Exception):
                client.unregister_worker_plugin(name)


@contextmanager
def _connection_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, CancelledError, ClosedClientError) as error:
        raise InputError(f"The Dask cluster was lost ({error}).", "Start it again.") from None


def _stream(
    client: Client, plugin: str, members: Iterator[int]
) -> Iterator[tuple[int, Finished | str | KilledWorker]]:
    running: dict[Future, int] = {}
    done: queue.SimpleQueue[Future] = queue.SimpleQueue()
    threads = 1
    try:
        while True:
            former, threads = threads, sum(client.nthreads().values())
            if former and not threads:
                print("The cluster has no workers. Waiting for one.", file=sys.stderr)
            room = MEMBERS_PER_THREAD * max(threads, 1) - len(running)
            for member in islice(members, max(room, 0)):
                key = f"member-{uuid.uuid4().hex}"
                future = client.submit(_run_on_worker, plugin, member, key=key, priority=-member)
                running[future] = member
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                # Waking now and then notices new workers, and Ctrl-C on Windows.
                future = done.get(timeout=1)
            except queue.Empty:
                continue
            outcome = _outcome(future)
            future.release()
            yield running.pop(future), outcome
    finally:
        for future in running:
            future.release()


def _outcome(future: Future) -> Finished | str | KilledWorker:
    try:
        return future.result()
    except KilledWorker as error:
        return error
    except (OSError, CancelledError, ClosedClientError):
        raise
    except Exception as error:
        return error_text(error)
