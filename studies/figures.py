"""Makes the pictures of docs/guides/plots.md and the README from the bundled examples.

    python studies/figures.py [--runs FOLDER] [NAME ...]

The runs take a few minutes. They are kept in FOLDER and used again, so empty it after a change to
the model.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

import streamgeo as sg
from streamgeo.plot.page.parts import small_png

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SCENARIOS = {
    "Natural flow": {},
    "Half diverted": {"flow": {"scale": 0.5}},
    "3 °C warmer": {"temperature": {"offset": 3}},
}
RANGES = {
    "reach-drift-conc": "30%",
    "reach-search-prod": "30%",
    "reach-terr-pred-min": (0.94, 0.98),
    "reach-fish-pred-min": (0.7, 0.9),
    "trout-resp-A": "30%",
}


class Runs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def of(self, example: str, name: str = "", parameters: dict[str, Any] | None = None) -> Path:
        path = self.folder / f"{name or example}.nc"
        if not path.exists():
            sg.run(sg.load(example, parameters), seed=1, out=path).close()
        return path

    def every_step(self) -> Path:
        return self.of("trout", "steps", {"file-output-units": "steps", "end-date": "2011-09-30"})

    def ensemble(self) -> Any:
        project, path = sg.load("trout", {"end-date": "2013-09-30"}), self.folder / "flows.zarr"
        return sg.ensemble(
            project, scenarios=SCENARIOS, replicates=5, seed=1, out=path, resume=path.exists()
        )

    def sensitivity(self) -> Any:
        project, path = sg.load("trout", {"end-date": "2011-09-30"}), self.folder / "slopes.zarr"
        return sg.experiments.sensitivity(
            project, RANGES, samples=5, seed=1, out=path, resume=path.exists()
        )


def overview(runs: Runs) -> Figure:
    """The reach on one day, above ten years of its population."""
    result = runs.of("trout")
    figure = plt.figure(figsize=(12.5, 6.2), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.12, h_pad=0.08)
    top, bottom = figure.subfigures(2, height_ratios=(1.15, 1))
    ax = sg.plot.cell_map(result, time="2015-06-01", ax=top.subplots())
    ax.set_title("Trout and their redds in a synthetic stream, on the first of June", size=13)
    ax.set_axis_off()
    ax.plot([0, 20], [-22, -22], color="#222222", linewidth=1.5)
    ax.text(10, -21, "20 m", ha="center", va="bottom", size=9)
    ax.collections[0].colorbar.remove()
    scale = top.colorbar(
        ax.collections[0], ax.inset_axes((0.55, 0.1, 0.13, 0.03)), orientation="horizontal"
    )
    scale.ax.set_title("Depth (m)", size=9, pad=3)
    scale.ax.tick_params(labelsize=8.5)
    left, right = bottom.subplots(1, 2, width_ratios=(1.4, 1))
    sg.plot.population(result, "biomass", river=False, ax=left)
    sg.plot.activity(runs.every_step(), age="1+", ax=right)
    left.set_title("Ten years of the population")
    right.set_title("The daily round of fish aged 1 and older")
    return figure


def gallery(runs: Runs) -> dict[str, Callable[[Any], Any]]:
    plot = sg.plot
    return {
        "population": lambda ax: plot.population(runs.of("trout"), ax=ax),
        "biomass": lambda ax: plot.population(runs.of("trout"), "biomass", ax=ax),
        "activity": lambda ax: plot.activity(runs.every_step(), age="1+", ax=ax),
        "deaths": lambda ax: plot.deaths(runs.of("trout"), ax=ax),
        "redd-fates": lambda ax: plot.redd_fates(runs.of("trout"), ax=ax),
        "outmigration": lambda ax: plot.outmigration(runs.of("salmon"), ax=ax),
        "traits": lambda ax: plot.traits(runs.of("evolution"), ax=ax),
        "growth": lambda ax: plot.growth(sg.load("trout"), length=15, ax=ax),
        "survival": lambda ax: plot.survival(sg.load("trout"), length=4, ax=ax),
        "scenarios": lambda ax: plot.scenarios(runs.ensemble(), ax=ax),
        "comparison": lambda ax: plot.comparison(runs.ensemble(), difference=True, ax=ax),
        "sensitivity": lambda ax: plot.sensitivity(runs.sensitivity(), ax=ax),
    }


def draw(name: str, runs: Runs) -> None:
    if name == "overview":
        overview(runs).savefig(IMAGES / "overview.png", dpi=140, pil_kwargs={"optimize": True})
        return
    if name == "map":
        figure = sg.plot.cell_map(runs.of("trout"), "velocity", time="2015-06-01").figure
    else:
        height = 4.2 if name in ("population", "biomass") else 3.2
        figure, ax = plt.subplots(figsize=(5.2, height), layout="constrained")
        gallery(runs)[name](ax)
    (IMAGES / f"plot-{name}.png").write_bytes(small_png(figure, dpi=110))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=Path, default=Path("build/figures"))
    parser.add_argument("names", nargs="*", help="by default all pictures")
    arguments = parser.parse_args()
    runs = Runs(arguments.runs)
    for name in arguments.names or ["overview", "map", *gallery(runs)]:
        draw(name, runs)
        plt.close("all")
        print(name, flush=True)


if __name__ == "__main__":
    main()
