"""The one error and the one warning that users see."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any, NamedTuple

_MOST_PROBLEMS = 50


class Origin(NamedTuple):
    """Where a value came from: a file (or a command-line option) and a line counted from 1."""

    file: str | PathLike[str] | None = None
    line: int | None = None

    def prefix(self) -> str:
        if self.file is None:
            return ""
        return f"{self.file}: " if self.line is None else f"{self.file}, line {self.line}: "


class InputError(ValueError):
    """Input that cannot be used. The message gives the file, line, cause and remedy.

    Parameters
    ----------
    cause
        What is wrong.
    remedy
        What to do about it.
    file
        The file at fault, if any.
    line
        Its line, from 1.
    """

    # The single problems, when this error lists several.
    parts: tuple["InputError", ...] = ()

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        file: str | PathLike[str] | None = None,
        line: int | None = None,
    ) -> None:
        self.cause, self.remedy, self.file, self.line = cause, remedy, file, line
        super().__init__(f"{Origin(file, line).prefix()}{cause} {remedy}".strip())

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.cause, self.remedy, self.file, self.line)


class StreamgeoWarning(UserWarning):
    """Input that can be used, but perhaps not as its author meant."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """'Did you mean ...?' with the known name nearest to `name`, or '' if none is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    return f"Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


class Problems:
    """Gathers errors, so that a user learns of all of them at once."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    def add(self, error: InputError) -> None:
        for part in error.parts or (error,):
            if len(self.errors) < _MOST_PROBLEMS and str(part) not in map(str, self.errors):
                self.errors.append(part)

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        if len(self.errors) == 1:
            raise self.errors[0]
        if self.errors:
            listing = "\n".join(f"- {error}" for error in self.errors)
            more = " or more" if len(self.errors) == _MOST_PROBLEMS else ""
            together = InputError(f"{len(self.errors)}{more} problems:\n{listing}")
            together.parts = tuple(self.errors)
            raise together
