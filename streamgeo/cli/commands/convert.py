"""`streamgeo convert`: a NetLogo or older project as a project.toml with its site and series."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    project: Annotated[
        Path,
        typer.Argument(
            metavar="PROJECT",
            help="A .nls parameter file, or the folder of a project of inSTREAM 4-6, inSALMO 1 "
            "or inSTREAM-Gen.",
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the new project.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the project that DIR holds.")
    ] = False,
) -> None:
    """Turn a NetLogo or older project into project.toml, site.zarr and series.zarr."""
    from streamgeo.io.projects.reading import convert_project

    file, account = convert_project(project, folder, overwrite=overwrite)
    if account:
        print(account)
    print(f"Wrote {file}")
