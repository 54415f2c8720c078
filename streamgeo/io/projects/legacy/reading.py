"""Reads the folder of an older project."""

from pathlib import Path

from streamgeo.errors import Origin
from streamgeo.io.files.paths import existing_file, find_file
from streamgeo.io.files.text import read_text
from streamgeo.io.projects.legacy import fish
from streamgeo.io.projects.legacy.account import Transfer, listing
from streamgeo.io.projects.legacy.parameters import carry_model, carry_reach, carry_species
from streamgeo.io.projects.legacy.series import read_series_files
from streamgeo.io.projects.legacy.setup_files import (
    SpeciesFiles,
    Values,
    read_reaches,
    read_species,
    read_values,
)
from streamgeo.io.projects.legacy.site import read_site
from streamgeo.io.projects.legacy.tables import read_body
from streamgeo.project.draft import Draft

_RECALIBRATE = (
    "Respiration and the daily steps differ from the older model's, and all protections from "
    "predators now combine, so its results will not be reproduced. reach-terr-pred-min and "
    "reach-fish-pred-min are only starting values: calibrate them and the food again before "
    "relying on a run."
)


def read_legacy_project(folder: Path) -> tuple[Draft, str]:
    """The project, and an account of what was carried over, assumed and left behind."""
    draft = Draft(folder.resolve().name, folder)
    notes, transfers = [_RECALIBRATE], []
    with draft.problems.gather():
        transfers = _fill(draft, folder, notes)
    parts = [transfer.account() for transfer in transfers]
    return draft, "\n\n".join([*parts, listing("To review", list(dict.fromkeys(notes)))]) + "\n"


def _fill(draft: Draft, folder: Path, notes: list[str]) -> list[Transfer]:
    model = read_values(find_file("Model.Setup", [folder], Origin()), folder)
    reaches, species = read_reaches(folder), read_species(folder)
    order = model.text("date-order").lower() if "date-order" in model else None
    draft.date_order = order
    with draft.problems.gather():
        draft.site = read_site(reaches, notes)
    with draft.problems.gather():
        draft.series = read_series_files(reaches, order, model.period())
    transfers = [carry_model(draft, model, len(reaches))]
    for name, setup in reaches.items():
        with draft.problems.gather():
            habitat = read_values(setup.file("habParamFile"), folder)
            transfers.append(carry_reach(draft, name, setup, habitat, species, notes))
    for files in species:
        with draft.problems.gather():
            is_salmon = _add_fish(draft, files, model, order)
            transfers.append(carry_species(draft, files, model, is_salmon, notes))
    _note_series(draft, notes)
    with draft.problems.gather():
        _note_experiment(folder, notes)
    return transfers


def _add_fish(draft: Draft, files: SpeciesFiles, model: Values, order: str | None) -> bool:
    """Gives whether the species arrives as spawners."""
    population = read_body(files.population, order, model.period())
    is_salmon = fish.holds_spawners(population)
    with draft.problems.gather():
        if is_salmon:
            draft.arrivals += fish.spawners(population, files.name)
        else:
            date = model.date("popInitDate" if "popInitDate" in model else "runStartDate")
            draft.initial_population += fish.initial_fish(population, files.name, date)
    with draft.problems.gather():
        if files.stocking:
            draft.stocking += fish.stocking(files.stocking, files.name, order, model.period())
    return is_salmon


def _note_series(draft: Draft, notes: list[str]) -> None:
    if draft.series is None:
        return
    if "drift" in draft.series:
        notes.append("The drift series replaces reach-drift-conc.")
    if not (draft.series["turbidity"] > 0).any():
        notes.append(
            "Turbidity is always 0, so light does not fade with depth. Give a real turbidity, or "
            "set reach-light-turbid-const (manual section 8.1)."
        )


def _note_experiment(folder: Path, notes: list[str]) -> None:
    path = existing_file("Experiment.Setup", [folder])
    lines = [line.split() for line in read_text(path).split("\n")] if path else []
    varied = [words[1] for words in lines if len(words) > 1 and words[0] == "ParamName"]
    if varied:
        notes.append(
            f"Experiment.Setup varies {', '.join(varied)}. Use `streamgeo ensemble` for that."
        )
