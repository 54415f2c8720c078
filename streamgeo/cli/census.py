"""The small table that ends a run."""

import xarray as xr

from streamgeo.datasets.census import census_along, reported_rows

_MOST_DATES = 10


def census_table(population: xr.Dataset) -> str:
    """Fish and their mean length by age at the last censuses and at the end, over all reaches."""
    part = population.isel(time=reported_rows(population)[-_MOST_DATES:])
    days = part["time"].to_numpy().astype("datetime64[D]")
    ages = [f"Age {age}" for age in population["age_class"].to_numpy()]
    lines = [["Date", "Species", *ages[:-1], f"{ages[-1]}+", "Biomass"]]
    for kind, species in enumerate(population["species"].to_numpy()):
        census = census_along(part.isel(species=kind), "time")
        for day, fish, lengths, biomass in zip(days, *census, strict=True):
            pairs = zip(fish, lengths, strict=True)
            counts = [f"{count:,} ({cm:4.1f} cm)" if count else "0" for count, cm in pairs]
            lines.append([str(day), str(species), *counts, f"{biomass / 1000:.1f} kg"])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def why_no_spawning(population: xr.Dataset) -> str:
    """For each species that had a season and never spawned, the criteria that stopped it."""
    checks = population["spawning_checks"].to_numpy().sum(axis=(0, 1))
    outcomes, notes = population["spawning_outcome"].to_numpy(), []
    for species, counts in zip(population["species"].to_numpy(), checks, strict=True):
        stopped = {str(name): count for name, count in zip(outcomes, counts, strict=True) if count}
        for always in ("season", "life_stage"):
            stopped.pop(always, None)
        if stopped and "spawned" not in stopped:
            reasons = ", ".join(f"{name} {count:,}" for name, count in stopped.items())
            notes.append(
                f"No {species} spawned. Female-days in season, by what stopped them: {reasons}."
            )
    return "\n".join(notes)


def outmigrant_totals(population: xr.Dataset) -> str:
    """One line for each species that had any."""
    totals = population["outmigrants"].to_numpy().sum(axis=(0, 1))
    lines = []
    for species, counts in zip(population["species"].to_numpy(), totals, strict=True):
        classes = zip(population["length_class"].to_numpy(), counts, strict=True)
        if counts.any():
            listing = ", ".join(f"{count:,} from {length:g} cm" for length, count in classes)
            lines.append(f"{species} outmigrants in the whole run: {listing}.")
    return "\n".join(lines)
