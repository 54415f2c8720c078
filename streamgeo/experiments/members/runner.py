"""Runs plans into stores, with one set of workers and one progress bar for a whole study."""

import sys
import tempfile
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import xarray as xr

from streamgeo.errors import InputError
from streamgeo.experiments.members.filling import Filling, check_same_inputs, create
from streamgeo.experiments.members.plan import Plan
from streamgeo.experiments.members.reuse import leftovers, reusable
from streamgeo.experiments.members.template import Layout
from streamgeo.experiments.members.threads import run_in_threads
from streamgeo.experiments.members.varied import whole_number
from streamgeo.experiments.members.worker import Finished, run_member
from streamgeo.findings.finding import Finding, accepting, announce, flag, marked, recorded_findings
from streamgeo.findings.stored import stored_findings
from streamgeo.io.files import staging
from streamgeo.io.files.paths import shown, user_path
from streamgeo.io.stores import store
from streamgeo.io.stores.ensemble_store import replacement_path, unpacked, working_path
from streamgeo.io.stores.locks import sole_writer
from streamgeo.io.stores.places import exists, is_packed
from streamgeo.io.stores.publishing import publish
from streamgeo.progress import progress_bar
from streamgeo.project.model import Project
from streamgeo.sharing import sharing
from streamgeo.simulation.preparation import settled_seed

if TYPE_CHECKING:
    from distributed import Client

Place = str | PathLike[str]

_RESUME = "Repeat the command with --resume (resume=True in Python) to run the rest."


class Runner:
    """Where and how a study runs: in threads of this process, or on a Dask cluster."""

    def __init__(
        self,
        *,
        overwrite: bool,
        resume: bool,
        workers: int | None,
        client: "Client | str | None",
        progress: bool,
    ) -> None:
        if client is not None:
            _check_client(client, workers)
        self._workers = None if workers is None else whole_number("workers", workers, 1)
        self._overwrite, self._resume, self._progress = overwrite, resume, progress
        self._client = client
        self._stack = ExitStack()
        self._bar: Callable[[float], None] | None = None
        self.runs_made, self._runs_expected, self._share_shown = 0, 0, 0.0
        self._expects_ready_members = False
        self._announced: set[tuple[str, str]] = set()

    def __enter__(self) -> Self:
        if isinstance(self._client, str):
            from streamgeo.experiments.members.cluster import remote_client

            self._client = self._stack.enter_context(remote_client(self._client))
        self._stack.enter_context(sharing())
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.close()

    def resumed(self, out: Place | None) -> dict[str, Any]:
        """The attributes of the store that is to be resumed, if any. Also checks `out` early."""
        if out is None and self._resume:
            raise InputError("There is nothing to resume without `out`.", "Give the store's path.")
        path = None if out is None else working_path(user_path(out), self._overwrite, self._resume)
        return store.stored_attributes(path) if path and self._resume else {}

    def seed(self, project: Project, seed: int | None, out: Place | None) -> int:
        """The study's seed, which on resuming is the stored one."""
        stored = self.resumed(out).get("seed")
        return settled_seed(project, stored if seed is None else seed)

    def announce(self, runs: int, layout: Layout, plan: Plan) -> None:
        """Say how many members are to come, be they run or found ready, and expect them."""
        size = runs * layout.member_bytes / 1e6
        amount = f"{size / 1000:,.1f} GB" if size >= 1000 else f"{max(size, 0.1):.1f} MB"
        kept = f", besides {' and '.join(plan.keep)}" if plan.keep else ""
        self.tell(
            f"{runs:,} run{'s' * (runs > 1)} from {plan.project.start_date} to "
            f"{plan.project.end_date}, with seed {plan.seed}. "
            f"Their output is {amount} before compression{kept}."
        )
        self.expect(runs, plan.project.name)
        self._expects_ready_members = True

    def tell(self, text: str) -> None:
        if self._progress:
            print(text, file=sys.stderr)

    def expect(self, runs: int, label: str = "Runs") -> None:
        """Set or revise how many runs are still to be made. The first call starts the bar."""
        if self._bar is None:
            self._bar = self._stack.enter_context(progress_bar(label, 1, self._progress))
        self._runs_expected, self._expects_ready_members = self.runs_made + runs, False
        self._show_progress()

    def worker_count(self) -> int:
        """How many members run at once."""
        from dask.system import CPU_COUNT

        if self._client is None or isinstance(self._client, str):
            return self._workers or CPU_COUNT
        return max(sum(self._client.nthreads().values()), 1)

    def runs_needed(self, plan: Plan, layout: Layout, reuse: Iterable[Place]) -> int:
        """How many members `run` would have to run, given these stores. It changes nothing."""
        keys = plan.keys(range(plan.size))
        return plan.size - sum(1 for _ in reusable(keys, layout, _with_companions(reuse)))

    def run(
        self, plan: Plan, layout: Layout, out: Place | None, reuse: Iterable[Place] = ()
    ) -> xr.DataTree:
        """The ensemble, opened lazily from `out`, or in memory without one.

        Members that are finished in the stores of `reuse`, which need not exist, are copied and
        not run. If `out` is among them, it is continued or replaced, whatever plan it has.
        """
        layout = layout.with_water_use() if any(plan.intakes.values()) else layout
        reuse = [user_path(path) for path in reuse]
        if out is None:
            with tempfile.TemporaryDirectory(prefix="streamgeo-") as folder:
                path = Path(folder, "ensemble.zarr")
                create(path, plan, layout)
                self._fill(plan, layout, path, reuse, is_kept=False)
                return in_memory(store.open_store(path))
        out = user_path(out)
        with sole_writer(out), accepting(plan.project.settings.accept):
            with recorded_findings() as doubts:
                path = self._prepared(plan, layout, out, out in reuse)
            is_complete = self._fill(plan, layout, path, reuse, is_kept=True, doubts=doubts)
            if path != out and is_complete:
                publish(path, out)
            elif path != out:
                cause = f"This stays as it was until the new ensemble, {path}, is complete."
                flag("ensemble-not-replaced", cause, "", shown(out))
        return store.open_store(out if is_complete else path)

    def _prepared(self, plan: Plan, layout: Layout, out: Path, reuses_itself: bool) -> Path:
        """The store to fill, which is `out` or its replacement. It is made if need be."""
        if not reuses_itself:
            path = working_path(out, self._overwrite, self._resume)
            if self._resume and exists(path):
                check_same_inputs(path, plan)
                return unpacked(path) if is_packed(path) else path
            create(path, plan, layout)
            return path
        aside, wanted = replacement_path(out), plan.attributes()["plan_hash"]
        working_path(out, overwrite=True, resume=True)  # Refuses what is not an ensemble.
        is_same = store.stored_attributes(out).get("plan_hash") == wanted or not exists(out)
        path = out if is_same and not is_packed(out) else aside
        spent = leftovers(out) + [aside] * (path == out)
        if store.stored_attributes(path).get("plan_hash") != wanted:
            create(path, plan, layout, [path, *spent])
        else:
            Filling(path, plan, layout).copy_from(spent)
        for one in spent:
            staging.remove(one)
        return path

    def _fill(
        self,
        plan: Plan,
        layout: Layout,
        path: Path,
        reuse: list[Path],
        is_kept: bool,
        doubts: Iterable[Finding] = (),
    ) -> bool:
        filling = Filling(path, plan, layout)
        earlier = stored_findings(filling.writer.attributes)
        doubts = [*doubts, *filling.writer.findings]
        doubts += [one for one in earlier if one.code == "resumed-ensemble-version"]
        errors: dict[int, str] = {}
        try:
            filling.copy_from([one for one in _with_companions(reuse) if one != path])
            members = filling.writer.unfinished().tolist()
            if self._expects_ready_members and (ready := plan.size - len(members)):
                self._runs_expected -= ready
                self.tell(f"{path} has {ready:,} of them already.")
            with closing(self._outcomes(plan, layout, members)) as arriving:
                for member, outcome in arriving:
                    if isinstance(outcome, str):
                        errors[member] = outcome
                        filling.writer.fail(member, outcome)
                    else:
                        filling.write(member, outcome)
                    self.runs_made += 1
                    self._show_progress()
        except BaseException as error:
            if is_kept:
                count = plan.size - len(filling.writer.unfinished())
                done = f"{count:,} of {plan.size:,} members are in {path}."
                if isinstance(error, InputError):
                    remedy = f"{error.remedy} {done} {_RESUME}"
                    raise InputError(error.cause, remedy, error.file) from None
                flag("ensemble-stopped", f"Stopped. {done}", _RESUME)
            raise
        finally:
            accepted = plan.project.settings.accept
            of_members = marked(filling.member_findings(), accepted)
            filling.close(
                marked([*plan.findings, *layout.findings, *doubts, *of_members], accepted)
            )
        for finding in of_members:
            if (finding.code, finding.about) not in self._announced:
                self._announced.add((finding.code, finding.about))
                announce(finding)
        if errors:
            first = min(errors)
            cause = (
                f"{len(errors):,} of {plan.size:,} members failed, and hold NaN. `error` gives "
                f"each one's reason. That of member {first}: {errors[first]}"
            )
            flag("members-failed", cause)
        return not errors

    def _outcomes(
        self, plan: Plan, layout: Layout, members: list[int]
    ) -> Generator[tuple[int, Finished | str], None, None]:
        if self._workers == 1 or not members:
            yield from ((member, run_member(plan, layout, member)) for member in members)
            return
        if self._client is None:
            run = partial(run_member, plan, layout)
            yield from run_in_threads(run, members, self.worker_count())
            return
        from streamgeo.experiments.members import cluster

        assert not isinstance(self._client, str)
        yield from cluster.run_members(self._client, cluster.Inputs(plan, layout), members)

    def _show_progress(self) -> None:
        share = self.runs_made / max(self._runs_expected, self.runs_made + 1)
        if self._bar is not None:
            self._bar(share - self._share_shown)
            self._share_shown = share


def in_memory(tree: xr.DataTree) -> xr.DataTree:
    """The ensemble, free of its store, which is closed."""
    with tree:
        return tree.load().map_over_datasets(xr.Dataset.drop_encoding)


def _with_companions(stores: Iterable[Place]) -> list[Path]:
    """The stores, and whatever was on its way to replace them."""
    paths = map(user_path, stores)
    return [one for path in paths for one in (path, replacement_path(path), *leftovers(path))]


def _check_client(client: Any, workers: int | None) -> None:
    from distributed import Client

    if workers is not None:
        cause = "Both a number of workers and an existing cluster are given."
        raise InputError(cause, "Leave one out: a cluster has its own workers.")
    if not isinstance(client, Client | str):
        remedy = "Give a distributed.Client, or the address of a scheduler."
        raise InputError(f"The client is {client!r:.60}.", remedy)
