"""Follow a page of the manual as its reader would, and compare or refresh the output that it shows.

A `python` block is run. So is each `$ krigtruss` line of a `console` block, which must exit with 0 unless it
ends in `# exit status N`. The lines under it are its output; if the last of them is `...`, they are the
output down to its first empty line. The keys of a `toml` block under `<!-- into FILE -->` go into that file.
"""

import io
import re
import shlex
import shutil
import tomllib
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from krigtruss.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:```(python|console)|<!-- into (\S+) -->\n```toml)\n(.*?)^```", re.M | re.S)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
# A timing, a new model's digest, or which of two mirrored parts governs.
_MACHINE_BOUND = re.compile(r"\b[\d.]+ s\b|\bversion [0-9a-f]{12}\b|(?<=, )(?:member|joint) \w+(?=:)")
_NUMBER = re.compile(r"(?<![\w.])(-?\d[\d,]*(?:\.\d+)?)(?!\w|\.\d)( %)?")


@dataclass(frozen=True)
class Output:
    """What a page shows under a command, from the character `start` on, and what the command printed."""

    command: str
    start: int
    shown: str
    printed: str


def _merge(into: dict[str, Any], keys: dict[str, Any]) -> None:
    for key, value in keys.items():
        if isinstance(value, dict):
            _merge(into.setdefault(key, {}), value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            into.setdefault(key, []).extend(value)
        else:
            into[key] = value


def _edit(path: Path, keys: str) -> None:
    content = tomllib.loads(path.read_text("utf-8")) if path.exists() else {}
    _merge(content, tomllib.loads(keys))
    path.write_text(tomli_w.dumps(content), "utf-8")


def _run(command: str) -> str:
    program, *arguments = shlex.split(command.replace("\\\n", " "), comments=True)
    expected = int(found[1]) if (found := re.search(r"# exit status (\d)$", command)) else 0
    terminal, status = io.StringIO(), None
    with redirect_stdout(terminal), redirect_stderr(terminal):
        try:
            main(arguments)
        except SystemExit as stop:
            status = stop.code
    if (program, status) != ("krigtruss", expected):
        raise RuntimeError(f"`{command}` exits with {status}, not {expected}:\n{terminal.getvalue()}")
    return terminal.getvalue()


def follow(text: str, folder: Path) -> list[Output]:
    """Do what a page says, in an empty folder. Returns the commands whose output it shows."""
    for name in ("examples", "training_data"):
        shutil.copytree(ROOT / name, folder / name)
    names: dict[str, Any] = {}
    outputs = []
    with chdir(folder):
        for block in BLOCK.finditer(text):
            kind, file, code = block.groups()
            if file:
                _edit(Path(file), code)
            elif kind == "python":
                exec(code, names)
            else:
                for step in _COMMAND.finditer(text, *block.span(3)):
                    command, shown = step.groups()
                    printed = _run(command)
                    if shown.splitlines()[-1:] == ["..."]:
                        printed = printed.partition("\n\n")[0].rstrip("\n") + "\n...\n"
                    if shown.strip():
                        outputs.append(Output(command, step.start(2), shown, printed))
    return outputs


def _near(shown: tuple[str, str], printed: tuple[str, str]) -> bool:
    """Within one last digit or 0.2 %. A percentage is a small difference, and may be off by a tenth."""
    one, other = (float(digits.replace(",", "")) for digits, _ in (shown, printed))
    last_digit = 10.0 ** -len(shown[0].partition(".")[2])
    return abs(one - other) <= max(1.01 * last_digit, (0.1 if shown[1] else 0.002) * abs(one))


def agree(shown: str, printed: str) -> bool:
    """Whether two outputs differ only in what varies from one machine to the next."""
    texts = [_MACHINE_BOUND.sub("", text) for text in (shown, printed)]
    words = [_NUMBER.sub("#", text).split() for text in texts]
    return words[0] == words[1] and all(map(_near, *map(_NUMBER.findall, texts)))


def refreshed(text: str, outputs: list[Output]) -> str:
    """The page with the outputs that its commands printed."""
    for output in reversed(outputs):
        text = text[: output.start] + output.printed + text[output.start + len(output.shown) :]
    return text


def shows_output(text: str) -> bool:
    consoles = [block[3] for block in BLOCK.finditer(text) if block[1] == "console"]
    return any(shown.strip() for code in consoles for _, shown in _COMMAND.findall(code))
