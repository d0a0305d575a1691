"""A result folder: which of its files are results, which are the user's, and replacing the results."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from optimise.report.swap import only_writer, recover, swap
from steelwork.errors import InputError
from steelwork.userfiles.files import read_bytes, refuse_overwrite

FORMAT = 1
RECORD = "krigtruss-files.json"  # the SHA-256 of each file as it was written

_DESIGN = re.compile(r"(design|design-([2-9]|[1-9]\d+)|nearest-miss)\.toml")
_FRONT = re.compile(r"design-([2-9]|[1-9]\d+)\.toml|pareto\.(svg|csv)")
# Results have no other names than these, those of a design and those of a front.
_ALWAYS = re.compile(
    r"report\.html|truss\.svg|tables\.xlsx|krigtruss-files\.json"
    r"|(members|joints|springs|margins|materials|cutting|checks|nodes|reactions|combinations)\.csv"
    r"|(section-properties|case-reactions|cutting-list)\.csv"
)
_MOST_RECORD_BYTES = 1_000_000


@dataclass(frozen=True)
class Written:
    """The new files, and the new names of the files that had to make way, by their old names."""

    files: list[Path]
    kept: dict[Path, Path]

    @property
    def warnings(self) -> list[str]:
        if not self.kept:
            return []
        names = ", ".join(f"{old.name} as {new.name}" for old, new in self.kept.items())
        return [f"Files in {self.files[0].parent} that may hold your work are kept under new names: {names}."]


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        folder.resolve().mkdir(parents=True, exist_ok=True)  # a link may lead to a folder yet to be made
    except (OSError, RuntimeError) as error:
        raise InputError(f"{folder}: cannot be made a folder: {getattr(error, 'strerror', error)}") from None
    try:
        with only_writer(folder):
            yield
    except OSError as error:
        if isinstance(error, PermissionError) and error.filename2:  # how Windows refuses to move an open file
            raise InputError(
                f"{folder / Path(error.filename).name}: cannot be replaced: {error.strerror}; "
                "close it if another program has it open"
            ) from None
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def _read_record(folder: Path) -> dict[str, str] | None:
    """None if there is no sound record; every file then counts as the user's."""
    path = folder / RECORD
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        if path.is_file():
            record = json.loads(read_bytes(path, limit=_MOST_RECORD_BYTES))
            if record["format"] == FORMAT:
                return dict(record["sha256"])
    return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: Path) -> str:
    """Empty for a link, a folder or an unreadable file, none of which can be a result."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _holds_input(path: Path, inputs: Iterable[Path]) -> bool:
    """Whether `path` is an input, or a folder above one."""
    places = (place for source in inputs for place in (source, *source.absolute().parents))
    return path.exists() and any(place.exists() and path.samefile(place) for place in places)


def _refuse_inputs(paths: Iterable[Path], inputs: list[Path]) -> None:
    for path in paths:
        refuse_overwrite(path, *inputs)
        if _holds_input(path, inputs):
            raise InputError(f"{path}: holds an input, and would be moved; choose another output")


def _results(folder: Path) -> list[str]:
    """The names in the folder that a result can have."""
    names = sorted(path.name for path in folder.iterdir())
    return [name for name in names if any(kind.fullmatch(name) for kind in (_DESIGN, _FRONT, _ALWAYS))]


def _free_names(folder: Path, names: list[str]) -> dict[str, str]:
    """One number for all, so that the files of one run can be told from another's."""
    taken = [path.name.casefold() for path in folder.iterdir()]
    prefixes = (f"kept-{number}-" for number in count(1))
    prefix = next(one for one in prefixes if not any(name.startswith(one) for name in taken))
    return {name: prefix + name for name in names}


def prepare(folder: Path, inputs: Iterable[str | Path], *, front: bool) -> None:
    """Refuse a folder that cannot take the results of a search before the search, not after it."""
    with _writing(folder):
        needed = [name for name in _results(folder) if front or not _FRONT.fullmatch(name)]
        _refuse_inputs((folder / name for name in needed), list(map(Path, inputs)))


def replace_results(folder: Path, contents: Mapping[str, bytes], inputs: Iterable[str | Path]) -> Written:
    """Put `contents` in place of all earlier results, or change nothing. Inputs stay where they are.

    A file is deleted only if it is as this program wrote it, and a design only if a search brings a new
    one: a report is soon made again, but a search is not.
    """
    sources = list(map(Path, inputs))
    with _writing(folder):
        kept_before = recover(folder)
        _refuse_inputs((folder / name for name in (*contents, RECORD)), sources)
        record = _read_record(folder)
        recorded = record or {}
        # Where letter case does not count, Design.toml is found only by asking for design.toml.
        found = {*_results(folder), *(name for name in contents if os.path.lexists(folder / name))}
        staying = {name for name in found if _holds_input(folder / name, sources)}
        digests = {name: _digest(content) for name, content in contents.items()}
        searched = any(map(_DESIGN.fullmatch, contents))

        def is_spare(name: str) -> bool:
            if name == RECORD:
                return record is not None
            if _DESIGN.fullmatch(name) and not searched:
                return False
            return _digest_of(folder / name) in (recorded.get(name), digests.get(name))

        # A design leaves first and comes last, so that it never lies beside a part of its report.
        old = sorted(found - staying, key=lambda name: (not _DESIGN.fullmatch(name), name == RECORD, name))
        kept = _free_names(folder, [name for name in old if not is_spare(name)])
        digests |= {name: recorded[name] for name in sorted(staying) if name in recorded}
        new = {**contents, RECORD: json.dumps({"format": FORMAT, "sha256": digests}, indent=2).encode()}
        swap(folder, old, kept, new)
    renamed = {folder / name: folder / other for name, other in (kept_before | kept).items()}
    return Written([folder / name for name in new], renamed)
