"""Numbers, symbols and users' text, as the report prints them."""

import math
import re
from collections.abc import Container

from markupsafe import Markup, escape

from optimise.wording import round_up
from steelwork.checks import FAILED

NOTHING = "–"

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_GREEK = {"gamma": "γ", "psi": "ψ"}
_SPELLED_OUT = re.compile(rf"\b({'|'.join(_GREEK)})(?=[_\d])")
_SYMBOL = re.compile(r"([A-Za-zΑ-ω])([A-Za-zα-ω0-9_]*(?:(?<=[a-z0-9]),[A-Za-z0-9]+)*)")
_ALWAYS_A_SYMBOL = re.compile(r"[Α-ω]|[A-Za-z0-9]{1,4}_|[a-zA-Z]{1,2}\d$")
_POWER = re.compile(r"\^(-?\d+(?:\.\d+)?|\((?:[^()]|\([^()]*\))*\))")


def printable(text: object) -> str:
    """Text without the control characters that XML, and so SVG and xlsx, cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", str(text))


def fixed(value: float | None, decimals: int = 0) -> str:
    """A number with a true minus sign, and none on a zero."""
    return NOTHING if value is None else f"{value:z,.{decimals}f}".replace(",", "\u202f").replace("-", "−")


def rounded_up(value: float | None, decimals: int = 2) -> str:
    """A utilisation or a weld throat. ∞ marks no resistance, or no rule."""
    if value is None:
        return NOTHING
    if value >= FAILED:
        return "∞"
    return fixed(round_up(value, decimals), decimals)


def significant(value: object) -> str:
    """A number to four significant digits at least; anything else as it is."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return NOTHING if value is None else printable(value)
    if abs(value) < 1e-6:
        return "0"
    text = fixed(value, max(0, 3 - math.floor(math.log10(abs(value)))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def typeset(formula: str, symbols: Container[str] = ()) -> Markup:
    """HTML for a formula in plain text. In a symbol, such as `Nb_Rd`, all but the first letter is subscript.

    `symbols` names those that could be taken for words, such as `fy`.
    """

    pieces = _SYMBOL.split(_SPELLED_OUT.sub(lambda word: _GREEK[word[0]], formula))
    html = escape(pieces[0])
    for letter, rest, between in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if rest and (letter + rest in symbols or _ALWAYS_A_SYMBOL.match(letter + rest)):
            rest = Markup("<sub>{}</sub>").format(rest.strip("_").replace("_", ","))
        html += escape(letter) + rest + between
    return Markup(_POWER.sub(r"<sup>\1</sup>", str(html)))


def css_string(text: str) -> Markup:
    """Text as a CSS string in which every character is an escape, so that none can end it."""
    return Markup('"' + "".join(f"\\{ord(character):06x}" for character in printable(text)) + '"')
