"""The words and numbers of a text, whether it is written in LaTeX, in Unicode or plainly."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_SIGNS = {"τ": " tau", "γ": " gamma", "β": " beta", "λ": " lambda", "−": "-", "×": " times "}  # noqa: RUF001
_SYMBOLS = {ord(sign): word for sign, word in _SIGNS.items()}
_COUNTS = "one two three four five six seven eight nine ten eleven twelve"
_SPELLED = {word: str(number) for number, word in enumerate(_COUNTS.split(), start=1)}
_NUMBER = r"(?:(?<![\w)])-)?(?:\d+/\d+(?!\.?\d)|(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)(?: ?%)?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|[^\W\d]\w*(?:/[^\W\d]\w*)*")


class Number(NamedTuple):
    """A number as it is written. `slack` is half a unit of its last digit."""

    value: float
    slack: float

    def is_(self, true: float) -> bool:
        """Whether this is the true number, rounded. So 0.5 is not 0.54, but 0.02 is 0.016."""
        error, noise = abs(self.value - true), 1e-6 * abs(true) + 1e-12
        return error <= min(self.slack, max(0.025 * abs(true), 0.005)) + min(noise, self.slack)


@cache
def plain(text: str) -> str:
    r"""Return a text in lower case, with its formulas spelled out.

    >>> plain(r"$\dfrac{B}{\tau_1} = 2.1$ at τ₂ = 1,000 and $T_P = 2\times10^{3}$")
    'b/tau1 = 2.1 at tau2 = 1000 and tp = 2e3'
    """
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^{\g<0>}", text)
    text = unicodedata.normalize("NFKC", text).lower().translate(_SYMBOLS)
    text = re.sub(r"\\(math[a-z]+|text[a-z]*|left|right|[,;! ])", "", text).replace("{,}", ",")
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r" \1/\2", text)
    text = re.sub(r"[{}$`*]|(?<=\bt)_|(?<=tau)_|(?<=lambda)_", "", text).replace("\\", " ")
    text = re.sub(r"(?<=algorithm \d):", " with", text)  # or its number would join the next
    text = re.sub(r"\[(\d+),(\d+)\]", r"[\1, \2]", text)
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    text = re.sub(r"(?<=\d) *(times|cdot) *10\^", "e", text)
    text = re.sub(r"(?<![\d.])10\^", "1e", text)
    text = re.sub(r"\b2\^(-?\d\d?)\b", lambda power: f"{2.0 ** int(power[1]):.12g}", text)
    return re.sub(" ?/ ?", "/", " ".join(text.replace("_", " ").split()))


@cache
def _tokens(text: str) -> list[str | tuple[Number, ...]]:
    """Return a text's words. Numbers with no word between them make one token."""
    tokens: list[str | tuple[Number, ...]] = []
    for match in _TOKEN.finditer(plain(text)):
        if not (match["number"] or match[0] in _SPELLED):
            tokens.append(match[0])
            continue
        earlier = tokens.pop() if tokens and isinstance(tokens[-1], tuple) else ()
        assert isinstance(earlier, tuple)
        tokens.append((*earlier, _number(_SPELLED.get(match[0], match[0]))))
    return tokens


def _number(written: str) -> Number:
    unit, written = (0.01 if "%" in written else 1.0), written.rstrip(" %")
    above, _, below = written.partition("/")
    if below:
        value = unit * int(above) / (int(below) or float("nan"))
        return Number(value, 1e-6 * abs(value))
    digits, _, power = written.partition("e")
    last = float(f"1e{int(power or 0) - len(digits.partition('.')[2])}")
    return Number(unit * float(written), unit * last / 2)


def numbers_in(text: str) -> list[Number]:
    """Return the numbers of a text. The digit of a symbol such as tau_1 is none."""
    return [number for token in _tokens(text) if isinstance(token, tuple) for number in token]


def agreements(text: str, truth: str) -> Iterator[bool]:
    """Yield, wherever a text has the words of a true phrase, whether it also has its numbers.

    >>> list(agreements("At $k = 2$ it is 0.75, and at k = 3 it is 0.7", "k = 2 it is 0.7512"))
    [True, False]
    """
    found, wanted = _tokens(text), _tokens(truth)
    for start in range(len(found) - len(wanted) + 1):
        pairs = list(zip(found[start : start + len(wanted)], wanted, strict=True))
        if all(a == b or (isinstance(a, tuple) and isinstance(b, tuple)) for a, b in pairs):
            yield all(
                len(a) == len(b) and all(n.is_(true.value) for n, true in zip(a, b, strict=True))
                for a, b in pairs
                if isinstance(a, tuple) and isinstance(b, tuple)
            )


def short(text: str) -> str:
    """Return a text for a message, with no more digits than a reader wants."""
    return re.sub(r"\d+\.\d{5,}", lambda number: f"{float(number[0]):.6g}", " ".join(text.split()))
