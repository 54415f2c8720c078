"""`streamgeo init`: start a project from an example."""

from pathlib import Path
from typing import Annotated

import typer

from streamgeo.cli import flags


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the project.")],
    example: Annotated[str, typer.Option(metavar="NAME", help="The example to copy.")] = "trout",
    field_files: Annotated[
        bool,
        typer.Option(
            "--field-files", help="Write the tutorial's made-up rasters, gauge record and catches."
        ),
    ] = False,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write an editable copy of a bundled example, or files to practise on."""
    from streamgeo.errors import InputError
    from streamgeo.io.projects.project_toml.writing import write_project
    from streamgeo.sites.examples import EXAMPLES, example_draft

    if field_files:
        _copy_field_files(folder, overwrite)
        return
    if example not in EXAMPLES:
        raise InputError(f"There is no example {example!r}.", f"Use one of {', '.join(EXAMPLES)}.")
    file = write_project(example_draft(example).finish(), folder, overwrite=overwrite)
    print(f'Wrote {file}. Edit it, and then: streamgeo run "{file}"')


def _copy_field_files(folder: Path, overwrite: bool) -> None:
    from streamgeo.io.files.staging import check_file_destination, staged
    from streamgeo.sites.examples import FIELD_FILES

    sources = sorted(FIELD_FILES.iterdir())
    for source in sources:
        check_file_destination(folder / source.name, overwrite)
    for source in sources:
        with staged(folder / source.name) as partial:
            partial.write_bytes(source.read_bytes())
    print(f"Wrote runs.csv with its rasters, gauge.csv and catch.csv in {folder}.")
