"""Is the trout example believable? The figures are in docs/evidence/rivers.md.

    python studies/trout_example.py [--seeds 1 2 ...] [--years 100]

Each run draws its years from the example's twenty, and is judged by its censuses of 30 September.
The example was calibrated with seeds above 100. Exits with 1 if any run misses an aim.
"""

import argparse
import sys

import streamgeo as sg

LEAST_FRY_LENGTH, LEAST_OLDEST_LENGTH = 5.0, 17.0  # cm


def meets_aims(seed, years):
    project = sg.load("trout")
    project = project.with_parameters(
        end_date=project.end_date.replace(year=project.start_date.year + years),
        shuffle_years=True,
        shuffle_with_replacement=True,
        file_output_units="years",
        map_output="none",
    )
    fish = sg.run(project, seed, progress=False)["population"].to_dataset()
    census = fish.query(time="is_census").isel(reach=0, species=0)
    number, length = census["abundance"].to_pandas(), census["mean_length"].to_pandas()
    mean_length = (number * length).sum() / number.sum()
    for age in number:
        print(
            f"Seed {seed}, {len(number)} censuses, age class {age}: "
            f"{number[age].mean():.0f} fish ({number[age].min()} to {number[age].max()}) of "
            f"{mean_length[age]:.1f} cm ({length[age].min():.1f} to {length[age].max():.1f})",
            flush=True,
        )
    return (
        mean_length.iloc[0] >= LEAST_FRY_LENGTH
        and mean_length.iloc[-1] >= LEAST_OLDEST_LENGTH
        and (number.sum(axis=1) > 0).all()
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 11))
    parser.add_argument("--years", type=int, default=100)
    given = parser.parse_args()
    missed = [seed for seed in given.seeds if not meets_aims(seed, given.years)]
    print(f"Seeds that miss an aim: {missed or 'none'}")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
