"""Reading users' files as they were saved, and writing files without ever losing one."""

import codecs
import os
import secrets
import tomllib
from pathlib import Path
from typing import Any

from steelwork.errors import InputError
from steelwork.userfiles.toml_limits import refuse_oversized_toml

MAX_TOML_BYTES = 1_000_000

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path, *, limit: int) -> bytes:
    """Read a file of at most `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 1e6:g} MB")
    return data


def _with_code_page(data: bytes) -> str:
    """Windows-1252 text, or UTF-8 into which a few letters of it were pasted."""
    mixed = data.decode("utf-8", errors="surrogateescape")
    beyond_ascii = len(mixed) - len(mixed.encode("ascii", errors="ignore"))
    stray = len(mixed) - len(mixed.encode("utf-8", errors="ignore").decode())
    if stray > beyond_ascii / 2:
        return data.decode("cp1252", errors="replace")
    letters = bytes(range(128, 256)).decode("cp1252", errors="replace")
    return mixed.translate(dict(enumerate(letters, 0xDC80)))


def decode(data: bytes, *, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252 text, with every line ending as a line feed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name}: not a text file, or its {encoding} text is damaged") from None
        text = _with_code_page(data)
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(text: str, *, name: str) -> dict[str, Any]:
    """Parse TOML text; `name` stands for it in messages."""
    refuse_oversized_toml(text, name=name)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{name}: not valid TOML: {error}") from None


def read_toml(path: str | Path) -> dict[str, Any]:
    """Read a TOML file in any common encoding."""
    return parse_toml(decode(read_bytes(path, limit=MAX_TOML_BYTES), name=str(path)), name=str(path))


def refuse_overwrite(output: str | Path, *inputs: str | Path) -> None:
    """Raise if writing `output` would replace one of `inputs`."""
    target = Path(output)
    for source in map(Path, inputs):
        if target.exists() and source.exists() and target.samefile(source):
            raise InputError(f"{output}: is also an input, and would be overwritten; choose another output")


def write_atomic(path: str | Path, content: str | bytes) -> None:
    """Write a file so that a reader, or a crash, finds either the old content or the new."""
    target = Path(path)
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
