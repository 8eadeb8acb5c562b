"""Typeset the equations of docstrings, which are written to be read as they are in help().

An equation is an indented paragraph of plain text, such as

    mu_(t+1) = max(0, mu_t - eta g_t)

Greek letters go by name, and brackets group what follows `_`, `^` or `sqrt`. Other words stay text.
In the prose, a simple symbol, such as mu, b_t, tau1 or x^r, is typeset too.
"""

import re
from typing import Any

import griffe

_GREEK = (
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu pi rho sigma tau phi psi omega "
    "Delta Phi Omega"
)
_COMMANDS = {*_GREEK.split(), "sum", "min", "max", "ln", "log", "exp", "sqrt", "in"}
_SIGNS = {"<=": r"\le ", ">=": r"\ge ", "!=": r"\ne ", "<-": r"\leftarrow ", "...": r"\dots "}
_SIGNS |= {"^*": "^*", "*": r"\cdot ", "{": r"\{", "}": r"\}", "%": r"\%"}

_WORD = r"[A-Za-z]{2,}"
_TOKEN = re.compile("|".join([*map(re.escape, _SIGNS), rf" ?{_WORD} ?", " {2,}"]))
_GROUP = re.compile(r"(_|\^|\\sqrt )\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)")
_EQUATIONS = re.compile(r"^(\S.*\n\n)((?:    .*\n?)+)", re.M)
_LETTER = "|".join(_GREEK.split())
#: Formulas, code and the names of arguments, which are left alone, or else a symbol.
_SYMBOL = re.compile(
    r"```math\n.*\n```|`[^`]+`|^Examples:(?s:.*)|^    \w+:|"
    rf"\b(?P<symbol>(?:{_LETTER}|[A-Za-z])[_^][A-Za-z\d]|tau[12]|{_LETTER})\b",
    re.M,
)


def as_latex(equation: str) -> str:
    """Return one line of an equation as LaTeX."""
    latex = _TOKEN.sub(_token, equation.strip())
    while _GROUP.search(latex):
        latex = _GROUP.sub(r"\1{\2}", latex)
    return re.sub(r"([_^])(\d{2,})", r"\1{\2}", latex)


def _token(found: re.Match[str]) -> str:
    word = found[0].strip()
    if found[0] in _SIGNS:
        return _SIGNS[found[0]]
    if word in _COMMANDS:
        return rf"\{word} "
    if word in ("argmin", "argmax"):
        return rf"\operatorname{{{word}}}"
    if not word:
        return r"\quad "
    return found[0].replace(" ", r"\;").replace(word, rf"\text{{{word}}}")


def with_formulas(docstring: str) -> str:
    """Return a docstring with each equation as a block of math, and its symbols as formulas."""

    def inline(found: re.Match[str]) -> str:
        if not found["symbol"]:
            return found[0]
        latex = as_latex(re.sub("tau(?=[12])", "tau_", found["symbol"]))
        return f"${latex.strip()}$"

    def blocks(found: re.Match[str]) -> str:
        lines = found[2].splitlines()
        return found[1] + "".join(f"```math\n{as_latex(line)}\n```\n\n" for line in lines)

    return _SYMBOL.sub(inline, _EQUATIONS.sub(blocks, docstring))


class Equations(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = with_formulas(obj.docstring.value)
