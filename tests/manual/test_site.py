"""The manual's site: how pages are converted."""

import runpy
from types import SimpleNamespace

import pytest
from support import ROOT


def hook(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / f"docs/_mkdocs/{name}.py")))


@pytest.mark.parametrize(
    ("plain", "latex"),
    [
        ("mu_(t+1) = max(0, mu_t - eta g)", r"\mu_{t+1}=\max(0,\mu_t-\etag)"),
        ("(r / mu)^(1/(1-r))", r"(r/\mu)^{1/(1-r)}"),
        ("sum_(t <= T_(i-1)) sqrt(a * b)", r"\sum_{t\leT_{i-1}}\sqrt{a\cdotb}"),
        ("10^12   for all t", r"10^{12}\quad\text{for}\;\text{all}\;t"),
    ],
)
def test_a_docstrings_equation_becomes_latex(plain, latex):
    assert hook("equations").as_latex(plain).replace(" ", "") == latex


def test_only_an_indented_paragraph_is_an_equation():
    sections = "Args:\n    x: one.\n\nExamples:\n    >>> 1\n    1\n\n    >>> 2\n    2"
    converted = hook("equations").with_formulas(f"It is\n\n    x = 1\n\n{sections}")
    assert converted == f"It is\n\n```math\nx = 1\n```\n\n\n{sections}"


def test_symbols_in_prose_are_typeset_but_not_in_code():
    kept = " not `b_t` or max_bid.\n\nArgs:\n    gamma: any.\n\nExamples:\n    >>> b_t = 1"
    converted = hook("equations").with_formulas(f"Take b_t, mu, tau1,{kept}")
    assert converted == rf"Take $b_t$, $\mu$, $\tau _1$,{kept}"


def test_list_items_are_widened_but_not_in_code():
    code = "```yaml\n- a:\n  b: 1\n```\n"
    widened = hook("github_markdown").on_page_markdown(f"1. One\n\n   more\n\n{code}")
    assert widened == f"1. One\n\n    more\n\n{code}"


@pytest.mark.parametrize(("latex", "fails"), [(r"a &lt; \ln k", False), (r"\mistyped k", True)])
def test_a_formula_that_cannot_be_typeset_fails_the_build(latex, fails, caplog):
    page = SimpleNamespace(file=SimpleNamespace(src_uri="page.md"))
    html = hook("formulas").on_page_content(rf'<span class="arithmatex">\({latex}\)</span>', page)
    assert "<math" in html
    assert ("page.md: cannot typeset" in caplog.text) == fails
