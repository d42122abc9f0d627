"""How every command writes its files: whole, and all of them or none."""

import os
import stat
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from sitecover import InputError


class Swap(NamedTuple):
    """`new` takes the place of `target`, which waits at `aside` meanwhile. With no `new`, the target only goes."""

    target: Path
    new: Path | None
    aside: Path


def write_files(files: Mapping[Path, bytes | None], mode: int | None = None) -> None:
    """Each is written beside its target, and then all are renamed. A file with no content is removed.

    A file keeps its mode, a new one follows the umask, and a link is written through. With a `mode`, nothing is
    kept of what was there.
    """
    swaps: list[Swap] = []
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path)) if content is not None and mode is None else path
            if target.exists() and not target.is_file():
                raise InputError(f"{path} is not a file, so it cannot be replaced. Nothing was changed.")
            partial = target.with_name(f".sitecover-{token_hex(8)}.partial")
            swaps.append(Swap(target, None if content is None else partial, partial.with_suffix(".old")))
            if content is not None:
                kept = stat.S_IMODE(target.stat().st_mode) if mode is None and target.exists() else mode
                _create(partial, content, kept)
        swap_all(swaps)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Nothing was changed.") from None
    finally:
        _remove([swap.new for swap in swaps if swap.new])
    _remove([swap.aside for swap in swaps])


def swap_all(swaps: Sequence[Swap]) -> None:
    """All move into place, or none does. The last is replaced in one step, so it is never absent.

    Windows refuses to move a file that is open.
    """
    moved: list[tuple[Path, Path]] = []
    try:
        for swap in swaps:
            is_one_step = swap is swaps[-1] and swap.new
            moves = [(swap.target, swap.aside)] if os.path.lexists(swap.target) and not is_one_step else []
            for source, destination in moves + ([(swap.new, swap.target)] if swap.new else []):
                destination.parent.mkdir(parents=True, exist_ok=True)
                source.replace(destination)
                moved.append((source, destination))
    except BaseException as error:
        try:
            for source, destination in reversed(moved):
                destination.replace(source)
        except OSError:
            raise InputError(f"{swap.target} cannot be replaced, and {destination} cannot be moved back.") from None
        if isinstance(error, OSError):
            raise InputError(
                f"{swap.target} cannot be replaced: is it open in another program? Nothing was changed."
            ) from None
        raise


def _create(path: Path, content: bytes, mode: int | None) -> None:
    """It is never open to more people than `mode` allows, even while it is written."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o666 if mode is None else mode)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if mode is not None:
        path.chmod(mode)


def _remove(paths: Sequence[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
