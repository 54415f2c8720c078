"""Shortens the start of a process that runs one command. None of it suits a library."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

_BLAS = "scipy.linalg.cython_blas"


def skip_needless_imports(arguments: list[str]) -> None:
    if arguments[:1] not in (["run"], ["check"]) or "--help" in arguments:
        return
    # A run needs none of these, but xarray and pyogrio spend a second importing them if they can.
    for name in ("dask", "distributed", "geopandas"):
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    if arguments[0] == "run" and _BLAS not in sys.modules:
        # Numba imports all of scipy.linalg to see whether it could multiply matrices.
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Imports make many objects and no garbage, so by default the collector searches in vain."""
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.freeze()
