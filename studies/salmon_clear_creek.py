"""Who goes to sea and who stays, by sex, among the young steelhead of Clear Creek.

    python -m studies.salmon_clear_creek [--seeds 1] [--end 2007-12-31] [--set NAME=VALUE]...

Needs STREAMGEO_TEST_DATA. By the default end, all fish born in 2006 have decided.
"""

import argparse

import pandas as pd

import streamgeo as sg
from studies.converted import converted


def by_sex(result):
    """Steelhead of the first year's redds."""

    def first_cohort(group):
        rows = result[group].to_dataset().to_dataframe()
        rows = rows[(rows["species"] == "OMykiss") & (rows["time"].dt.year - rows["age"] == 2006)]
        return rows.assign(total_length=rows["length"] * rows["count"]).groupby(["stage", "sex"])

    decided = first_cohort("decisions")["count"].sum().unstack(fill_value=0)
    decided = decided.reindex(["presmolt", "prespawner"], fill_value=0)
    left = first_cohort("outmigrations")[["count", "total_length"]].sum()
    counts = left["count"].unstack(fill_value=0)
    lengths = (left["total_length"] / left["count"]).unstack()
    parts = {"decided": decided, "left": counts, "length on leaving": lengths}
    staying = decided.loc[["prespawner"]] / decided.sum() * 100
    return pd.concat(parts | {"% of decisions": staying})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--end", default="2007-12-31")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options = parser.parse_args()
    changes = dict(text.split("=") for text in options.set)
    project = converted(
        "legacy/clear-creek-steelhead", changes | {"end-date": options.end, "map-output": "none"}
    )
    for seed in range(1, options.seeds + 1):
        result = sg.run(project, seed, progress=False)
        population = result["population"].to_dataset()
        totals = population["outmigrants_by_stage"].sum(["time", "reach"]).to_pandas()
        print(f"Seed {seed}", by_sex(result).round(1), totals[["juvenile", "smolt"]], sep="\n\n")


if __name__ == "__main__":
    main()
