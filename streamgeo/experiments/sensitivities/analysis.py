"""How strongly an output responds to each parameter (manual §26.2; Morris; Sobol)."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from streamgeo.experiments.members.outputs import Age, Output, defined_mean, extinct, groups_of
from streamgeo.experiments.members.plan import make_plan
from streamgeo.experiments.members.runner import Runner
from streamgeo.experiments.members.template import find_layout
from streamgeo.experiments.members.varied import (
    Design,
    check_size,
    parameter_ranges,
    standard_value,
    whole_number,
)
from streamgeo.experiments.sensitivities.indices import METHODS
from streamgeo.findings.finding import accepting, flag
from streamgeo.project.model import Project
from streamgeo.project.names import one_of
from streamgeo.simulation.preparation import as_project

if TYPE_CHECKING:
    from distributed import Client

# With the censuses, these rows serve every output and warm-up, at a small part of the daily size.
_YEARLY = {"file-output-units": "years", "file-output-frequency": 1, "output-light-phase": "any"}


def sensitivity(
    project: Project,
    ranges: Mapping[str, Any],
    *,
    method: Literal["slopes", "morris", "sobol"] = "slopes",
    samples: int | None = None,
    output: str = "biomass",
    age: Age = None,
    species: str | None = None,
    reach: str | None = None,
    warm_up: int | None = None,
    replicates: int = 1,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    workers: int | None = None,
    client: "Client | str | None" = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A row of sensitivity measures for each parameter.

    An extinct run counts, with no fish and no biomass. Where the output is then undefined, as a
    mean length is, the run is left out with a warning: for Morris with its whole trajectory, for
    Sobol with its base sample. So is a run that failed.

    Parameters
    ----------
    project
        What `streamgeo.load` returns.
    ranges
        By parameter, (low, high), or text such as "30%" for that much either side of its value.
    method, samples
        "slopes" varies one parameter at a time over `samples` values (21). "morris" runs `samples`
        trajectories (20), and "sobol" that many base samples (256; a power of two).
    output
        The variable whose response is measured, as its mean over the replicates.
    age
        Such as 1, or "1+" for 1 and older; by default all.
    species
        Its name in the project; by default all.
    reach
        Its name in the project; by default all.
    warm_up
        Whole years to leave out; by default census-years-to-skip.
    replicates
        Runs of each parameter set.
    seed
        Fixes all chance. Left out, it is the project's, or is drawn and recorded.
    out, resume
        Where the runs are kept, as an ensemble. Resuming a complete one runs nothing, and so
        analyses the same runs for another output.
    overwrite
        Whether to replace what is already at that path.
    workers
        How many runs go on at once on this computer; by default one for each core.
    client
        In place of `workers`: a Dask client, or the address of a scheduler.
    progress
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each parameter, with the method's measures.
    """
    runner = Runner(
        overwrite=overwrite, resume=resume, workers=workers, client=client, progress=progress
    )
    project, replicates = as_project(project), whole_number("replicates", replicates, 1)
    chosen = METHODS[one_of("method", method, METHODS)]
    samples = chosen.default_samples if samples is None else samples
    samples = whole_number("samples", samples, chosen.fewest_samples)
    spans = parameter_ranges(project, ranges)
    check_size(samples * chosen.block(len(spans)) * replicates)
    seed = runner.seed(project, seed, out)
    # SALib takes a seed of 0 for none, and in places only 32 bits.
    salib_seed = seed % (2**32 - 1) + 1
    points = chosen.sample(len(spans), samples, salib_seed)
    standards = [standard_value(project, one.varied) if method == "slopes" else 0 for one in spans]
    sets = [
        tuple(
            standard if np.isnan(share) else one.at(share)
            for one, standard, share in zip(spans, standards, point, strict=True)
        )
        for point in points.tolist()
    ]
    # Points that coincide would give the same runs, since they share their seeds.
    numbers = {values: number for number, values in enumerate(dict.fromkeys(sets))}
    design = Design([one.varied for one in spans], list(numbers))
    plan = make_plan(project, design, replicates, seed, settings=_YEARLY)
    layout = find_layout(plan)
    warm_up = project.settings.census_years_to_skip if warm_up is None else warm_up
    response = Output.find(layout.groups, output, age, species, reach)
    rows = response.rows_after(layout.groups, warm_up)
    with runner:
        runner.announce(plan.size, layout, plan)
        with runner.run(plan, layout, out) as tree:
            groups = groups_of(tree)
            values, extinctions = response.over(groups, rows), extinct(tree, species, reach)
    if died_out := int(np.nansum(extinctions)):
        with accepting(project.settings.accept):
            flag(
                "sensitivity-extinctions",
                f"{died_out:,} of {plan.size:,} runs ended with no fish and no eggs.",
            )
    by_set = defined_mean(values.reshape(-1, replicates), axis=1)
    with accepting(project.settings.accept):
        table = chosen.analyse(points, by_set[[numbers[one] for one in sets]], salib_seed)
    table.insert(0, "low", [one.at(0) for one in spans])
    table.insert(1, "high", [one.at(1) for one in spans])
    if method == "slopes":
        widths = (table["high"] - table["low"]) / pd.Series(standards).replace(0, np.nan)
        table.insert(4, "unscaled_slope", table["scaled_slope"] / widths)
    table.index = pd.Index([one.varied.name for one in spans], name="parameter")
    table.attrs = {"units": response.units, "long_name": response.long_name, "seed": seed}
    table.attrs |= {"runs": plan.size, "extinct_runs": died_out}
    return table
