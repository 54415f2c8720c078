"""Saves and opens sites."""

from os import PathLike

import xarray as xr

from streamgeo.datasets.edited import tidy_site
from streamgeo.io.stores.store import read_dataset, write_store


def write_site(site: xr.Dataset, path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Save a site.

    Parameters
    ----------
    site
        A site, such as `build_site` or `open_site` returns.
    path
        A .zarr folder, or a NetCDF file if it ends in .nc.
    overwrite
        Whether to replace what is already at that path.
    """
    write_store(tidy_site(site), path, overwrite)


def open_site(path: str | PathLike[str]) -> xr.Dataset:
    """Read a saved site into memory.

    Parameters
    ----------
    path
        A .zarr folder, a .zip or .nc file, or a URL of one.

    Returns
    -------
    xarray.Dataset
        The site.
    """
    return tidy_site(read_dataset(path, "site"), path)
