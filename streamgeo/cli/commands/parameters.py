"""`streamgeo parameters`: look up the parameters."""

import re
from typing import Annotated

import typer

from streamgeo.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(parameters)


def parameters(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Show only parameters that mention all of these."),
    ] = None,
) -> None:
    """List the parameters, with their meanings, defaults, units and ranges."""
    from streamgeo.project.listing import descriptions
    from streamgeo.project.names import find_parameter, nearest_parameter

    wanted = [known.name if (known := find_parameter(word)) else word for word in words or ()]
    found = [
        one
        for one in descriptions()
        if all(
            _folded(word) in _folded(f"{one.name} {one.meaning} {one.section}") for word in wanted
        )
    ]
    if not found:
        asked = " ".join(wanted)
        raise InputError(f"No parameter mentions {asked!r}.", nearest_parameter(asked))
    for one in found:
        print(f"{one.name} = {one.default}" + (f" ({one.unit})" if one.unit else ""))
        print(f"    {one.meaning}.")
        facts = [f"For {one.scope}."] + ["Set it for your site."] * one.must_be_set
        ranges = {"Allowed": one.allowed, "Plausible": one.plausible}
        print("   ", *facts, *(f"{label}: {text}." for label, text in ranges.items() if text))
    print(
        "\nA species' preset may replace these defaults. § is a section of the inSTREAM 7 manual."
    )


def _folded(text: str) -> str:
    return re.sub(r"[-_\s]+", " ", text.lower())
