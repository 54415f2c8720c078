"""Picks the reader for a project of any kind."""

from pathlib import Path

from streamgeo.errors import InputError
from streamgeo.findings.finding import flag
from streamgeo.io.files.paths import existing_file
from streamgeo.project.checks import check_project
from streamgeo.project.draft import Draft, load_draft
from streamgeo.project.short_cuts import short_cuts

_OLDER_MAIN_FILES = ("model.setup", "cellscoord.txt")  # of inSTREAM 4 to 6, and of inSTREAM-Gen
_KINDS = "Give a project.toml, a NetLogo .nls file, an older Model.Setup, or the folder of one."


def read_project(path: Path) -> Draft:
    """Read a project of any kind. All that is wrong with it is in the draft's `problems`."""
    try:
        file = _main_file(path)
    except InputError as error:
        draft = Draft(path.stem, path)
        draft.problems.add(error)
        return draft
    if file.name.lower() in _OLDER_MAIN_FILES:
        cause = "Only some parameters of an older project carry over."
        flag("older-project", cause, "`streamgeo convert` lists which.", file.parent)
        return _read_older(file)[0]
    if file.suffix.lower() == ".nls":
        from streamgeo.io.projects.netlogo.reading import read_netlogo_project

        return read_netlogo_project(file)
    from streamgeo.io.projects.project_toml.reading import read_toml_project

    return read_toml_project(file)


def convert_project(source: Path, folder: Path, *, overwrite: bool = False) -> tuple[Path, str]:
    """Write a project in our own form. Gives its file and, for an older project, the account."""
    from streamgeo.io.projects.legacy.account import listing
    from streamgeo.io.projects.project_toml.writing import write_project

    file = _main_file(source)
    account = ""

    def read() -> Draft:
        nonlocal account
        is_older = file.name.lower() in _OLDER_MAIN_FILES
        draft, account = _read_older(file) if is_older else (read_project(file), "")
        return draft

    project, _ = load_draft(read)
    check_project(project)
    if account and (pairs := short_cuts(project)):
        title = "Near on the map, but kept apart by adjoining-reaches-only"
        account += f"\n{listing(title, pairs)}\n"
    notes = {"conversion.txt": account} if account else {}
    return write_project(project, folder, overwrite=overwrite, notes=notes), account


def _read_older(file: Path) -> tuple[Draft, str]:
    from streamgeo.io.projects.gen.reading import read_gen_project
    from streamgeo.io.projects.legacy.reading import read_legacy_project

    is_gen = file.name.lower() == _OLDER_MAIN_FILES[1]
    return (read_gen_project if is_gen else read_legacy_project)(file.parent)


def _main_file(path: Path) -> Path:
    if not path.exists():
        raise InputError("There is no such file or folder.", _KINDS, path)
    if not path.is_dir():
        if (
            path.suffix.lower() not in (".nls", ".toml")
            and path.name.lower() not in _OLDER_MAIN_FILES
        ):
            raise InputError("This is not a project.", _KINDS, path)
        return path
    for name in ("project.toml", *_OLDER_MAIN_FILES):
        if found := existing_file(name, [path]):
            return found
    files = sorted(file for file in path.glob("*") if file.suffix.lower() == ".nls")
    files = [file for file in files if file.name.lower().startswith("param")] or files
    if len(files) > 1:
        remedy = f"Give one of them: {', '.join(file.name for file in files)}."
        raise InputError("This folder holds several parameter files.", remedy, path)
    if not files:
        raise InputError("This folder holds no project.", _KINDS, path)
    return files[0]
