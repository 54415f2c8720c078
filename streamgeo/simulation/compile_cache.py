"""Loads the compiled engine from its cache, and compiles it again if that is damaged."""

import sys
import zlib
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import filelock
import numba
import numpy as np

_signatures: dict[Hashable, tuple[Any, ...]] = {}


def compiled(entry_point: Any, arguments: Sequence[Any], is_slow: bool = False) -> Callable:
    """`entry_point` for arguments of these types. One process compiles while the others wait.

    With `is_slow`, a user who must wait for the compiler is told so.
    """
    if not hasattr(entry_point, "compile"):  # compilation is switched off
        return entry_point
    # Numba takes longer to work out the types than a short run takes.
    kinds = _kind_of(tuple(arguments))
    if kinds not in _signatures:
        _signatures[kinds] = tuple(map(numba.typeof, arguments))
    signature = _signatures[kinds]
    if (overload := entry_point.overloads.get(signature)) is not None:
        return overload.entry_point
    with filelock.FileLock(Path(entry_point.stats.cache_path, "compiling.lock")):
        if signature not in entry_point.overloads:  # Another thread may have come first.
            _load_or_compile(entry_point, signature, is_slow)
    return entry_point.get_overload(signature)


def _kind_of(value: Any) -> tuple[Any, ...]:
    """All that Numba's type for it depends on."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.behaved
    return type(value), tuple(map(_kind_of, value)) if isinstance(value, tuple) else ()


def _load_or_compile(entry_point: Any, signature: tuple[Any, ...], is_slow: bool) -> None:
    files = _cached_files(entry_point)
    # Numba would run damaged machine code, so it must not see any.
    if not all(map(_is_intact, files)):
        _discard(files)
    elif is_slow and not any(file.suffix == ".nbc" for file in files):
        _say("Compiling the engine. This happens once, and takes up to a minute.")
    try:
        _compile(entry_point, signature)
    except Exception:  # A damaged pickle may raise anything.
        if not (files := _cached_files(entry_point)):
            raise
        _discard(files)
        _compile(entry_point, signature)
    with suppress(OSError):
        for file in _cached_files(entry_point):
            if not (_checksum_file(file).exists() and _is_intact(file)):
                _checksum_file(file).write_bytes(_checksum(file))


def _compile(entry_point: Any, signature: tuple[Any, ...]) -> None:
    try:
        entry_point.compile(signature)
    except OSError:
        # On a full disk the code is compiled, though it cannot be kept.
        if signature not in entry_point.overloads:
            raise


def _cached_files(entry_point: Any) -> list[Path]:
    return list(Path(entry_point.stats.cache_path).glob(f"*.{entry_point.__name__}-*.nb[ci]"))


def _checksum_file(file: Path) -> Path:
    return file.with_name(f"{file.name}.crc")


def _checksum(file: Path) -> bytes:
    return b"%08x" % zlib.crc32(file.read_bytes())


def _is_intact(file: Path) -> bool:
    try:
        return not _checksum_file(file).exists() or (
            _checksum_file(file).read_bytes() == _checksum(file)
        )
    except OSError:
        return False


def _discard(files: list[Path]) -> None:
    _say(f"The compiled engine in {files[0].parent} is damaged, so it is being compiled again.")
    for file in files:
        file.unlink(missing_ok=True)
        _checksum_file(file).unlink(missing_ok=True)


def _say(message: str) -> None:
    print(message, file=sys.stderr)
