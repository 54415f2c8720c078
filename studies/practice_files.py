"""Makes the tutorial's field files, which `streamgeo init --field-files` copies.

python -m studies.practice_files
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from scipy.ndimage import gaussian_filter

import streamgeo as sg
from streamgeo.sites.examples import FIELD_FILES
from streamgeo.sites.examples.channel import synthetic_site

FLOWS = np.array([0.1, 0.2, 0.4, 0.7, 1.2, 2, 3.5, 6, 12, 25])
SURVEYS = [f"{year}-09-15" for year in range(2011, 2016)]
UNITS = {"depth": "m", "velocity": "m/s"}
COVER = {"shelter_fraction": 0.3, "gravel_fraction": 0.1, "escape_distance": 1.5}


def write_raster(channel, variable, flow):
    """The channel's cells, smoothed on to pixels of 1 m and rounded to 1/128."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"variables": f"{variable}_table", "select": {"flow": flow}, "resolution": 1}
        sg.sites.export_cells(channel, Path(folder, "cells.tif"), **options)
        with rasterio.open(Path(folder, "cells.tif")) as raster:
            values, transform = raster.read(1), raster.transform
    inside = np.isfinite(values)
    values[inside] = (
        gaussian_filter(np.nan_to_num(values), 0.7)[inside]
        / gaussian_filter(inside * 1.0, 0.7)[inside]
    )
    if variable == "depth":
        values[values < 0.05] = 0  # smoothing spreads a film of water up the banks
    name = f"{variable}-{flow:g}.tif"
    grid = {"height": values.shape[0], "width": values.shape[1], "crs": "EPSG:32610"}
    grid["transform"] = rasterio.Affine.translation(430_000, 4_540_000) * transform
    kind = {"count": 1, "dtype": "float32", "nodata": np.nan, "compress": "deflate"}
    with rasterio.open(FIELD_FILES / name, "w", **grid, **kind) as raster:
        raster.write(np.round(values * 128) / 128, 1)
    return name


def main():
    warnings.simplefilter("ignore", sg.StreamgeoWarning)
    FIELD_FILES.mkdir(exist_ok=True)
    channel = synthetic_site({"Reach": 200.0}, FLOWS)
    runs = [
        {"flow (m3/s)": flow}
        | {f"{name} ({unit})": write_raster(channel, name, flow) for name, unit in UNITS.items()}
        for flow in FLOWS
    ]
    pd.DataFrame(runs).to_csv(FIELD_FILES / "runs.csv", index=False)

    example = sg.load("trout", {"end-date": "2015-09-30"})
    gauge = example.series.sel(time=slice("2010-10-01", "2015-09-30")).isel(reach=0, drop=True)
    gauge = gauge.to_dataframe()[["flow", "temperature", "turbidity"]]
    gauge = gauge.round({"flow": 3, "temperature": 1, "turbidity": 1}).rename_axis("date")
    gauge.columns = ["flow (m3/s)", "temperature (C)", "turbidity (NTU)"]
    gauge.to_csv(FIELD_FILES / "gauge.csv", date_format="%Y-%m-%d")

    site = sg.sites.build_site(FIELD_FILES / "runs.csv", cell_area=8, hiding_density=0.1, **COVER)
    river = sg.Simulation(example.replace(site=site), seed=99)
    fished = sg.survey.electrofish(river, SURVEYS, passes=3, capture_fall=0.2)
    sheet = fished[["catch", "date"]].to_dataframe().reset_index().query("catch > 0")
    sheet = sheet[["date", "pass", "length", "catch"]].rename(columns={"length": "length_cm"})
    sheet.astype({"catch": int}).to_csv(FIELD_FILES / "catch.csv", index=False)


if __name__ == "__main__":
    main()
