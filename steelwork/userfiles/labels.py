"""The labels of a category, such as S355 or pinned, as people type them."""

import re
import unicodedata
from collections.abc import Sequence

from steelwork.errors import did_you_mean

_NO_LABEL = re.compile(r"|\?|nan|null|#(n/a|nv|[a-z/0]+[!?])")
_KIND = re.compile(
    r"(.* )?(grade|class|type|kind|category|code|supports?|material|steel|alloy|güte|sorte|bc)( no| nr)?"
)


def words_of(name: str) -> str:
    """`WeldType` and `weld_type` as `weld type`."""
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).strip().casefold()


def names_a_kind(name: str) -> bool:
    """Whether a column's name says that its cells are labels, even if they look like 355N or 8.8."""
    return _KIND.fullmatch(words_of(name)) is not None


def label_key(label: str) -> str:
    """One spelling of `S355`, `s 355` and `S_355`, and of `2` and `2.0`. It is empty for a missing label."""
    text = "".join(filter(str.isprintable, unicodedata.normalize("NFKC", label))).casefold()
    text = re.sub(r"[\s_]|(?<=[a-z])-(?=\w)|(?<=\w)\.\s*$", "", text)
    if re.fullmatch(r"-?\d+[.,]\d+", text):
        text = text.replace(",", ".").rstrip("0").rstrip(".")
    return "" if _NO_LABEL.fullmatch(text) else text


def listed(labels: Sequence[str], most: int = 20) -> str:
    return ", ".join(label[:40] for label in labels[:most]) + ", …" * (len(labels) > most)


def label_codes(cells: Sequence[str], labels: Sequence[str]) -> list[float]:
    """Each cell's place among `labels`: NaN if the cell has no label, and -1 if it has another."""
    places = {label_key(label): float(place) for place, label in enumerate(labels)} | {"": float("nan")}
    codes = {cell: places.get(label_key(cell), -1.0) for cell in set(cells)}
    return [codes[cell] for cell in cells]


def unseen(name: str, label: str, labels: Sequence[str]) -> str:
    """The cause of a refusal of a label that a model does not know."""
    hint = "" if any(map(str.isdigit, label)) else did_you_mean(label, labels)  # S420 is no slip for S460
    return f"no sample has {name} '{label[:40]}'; the model knows {listed(labels)}{hint}"
