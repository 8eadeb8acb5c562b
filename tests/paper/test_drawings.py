"""The audit of what the notebooks draw and say: wrong drawings fail, and other styles pass."""

import itertools
import re
import subprocess

import pytest
from drawings import CLAIMS, Run
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import rcParams
from support import ROOT, config_with

from horizon_alloc.paper.audit.checks import drawings as checks
from horizon_alloc.paper.audit.drawn import sentences
from horizon_alloc.paper.audit.drawn.wording import agreements, numbers_in
from horizon_alloc.plotting.style import panels, use_style

FIG1, FIG2, FIG3, FIG4, FIG5, FIG6, FIG7, FIG8, WORK, WIDE, FORECAST, CHOICE, *_, REPLAY = CLAIMS
SAVE = "study.save(figure)"


def last(code):
    """Return the edit that runs some code just before the figure is saved."""
    return SAVE, f"import matplotlib as mpl; ax = figure.axes[0]\n{code}\n{SAVE}"


@pytest.fixture(scope="module", params=CLAIMS)
def study(request, tmp_path_factory):
    folder, name = tmp_path_factory.mktemp("drawn"), request.param
    return Run(folder, name, thinned=True).context().drawn(name)


def faults_in(study):
    context = type("Given", (), {"drawn": lambda self, name: study})()
    found = getattr(checks, CLAIMS[study.name].id)(context)
    return [case["fault"] for case in found.cases] if found.observed else []


def test_every_figure_of_the_default_run_has_a_claim():
    assert set(CLAIMS) == set(config_with({}).studies)


def test_a_figure_passes_until_any_one_mark_or_name_changes(study, monkeypatch):
    assert not faults_in(study)
    monkeypatch.setitem(sentences.PHRASES, study.name, lambda _: [])
    picture = study.drawing.picture

    def fails_with(*changes):
        with monkeypatch.context() as patch:
            for change in changes:
                patch.setattr(*change)
            return all(fault.startswith(study.name) for fault in faults_in(study) or [""])

    for panel in picture.panels[-2:]:
        for mark in panel.marks:
            along = "x" if len(set(mark.x)) == 1 or not mark.y or panel.margin else "y"
            *others, end = getattr(mark, along)
            moved = [end * 1.001] * 2 if others == [end] else [*others, end * 1.001 + 1e-4]
            assert fails_with((mark, along, moved)), (mark.kind, mark.label)
        x, y = panel.x, panel.y
        assert fails_with((x, "label", y.label or "Other"), (y, "label", x.label))
        assert fails_with((x, "ticks", [(1.3 * place + 1, text) for place, text in x.ticks]))
    entries = picture.legend or picture.panels[0].legend
    for one, other in itertools.combinations(entries, 2):
        assert fails_with((one, "text", other.text), (other, "text", one.text)), one.text
    for one, other in itertools.combinations([p for p in picture.panels if p.title], 2):
        assert fails_with((one, "title", other.title), (other, "title", one.title)), one.title


def test_every_printed_number_and_stated_decimal_is_checked(study, monkeypatch):
    phrases = list(sentences.PHRASES[study.name](study))
    for phrase in phrases:  # or a sentence has been reworded, and is no longer checked
        assert any(any(agreements(line, phrase)) for line in sentences.lines_of(study)), phrase
    monkeypatch.setitem(sentences.PHRASES, study.name, lambda _: phrases)
    stated = r"(?<!Section )\b\d+(\.\d+|/\d+|(?=%))"
    for lines, pattern in ((study.drawing.printed, r"\d+(\.\d+)?"), (study.drawing.text, stated)):
        for index, line in enumerate(lines):
            for number in re.finditer(pattern, line):
                end = number.end()
                lines[index] = f"{line[: end - 1]}{(int(line[end - 1]) + 2) % 10}{line[end:]}"
                assert list(sentences.sentence_faults(study)), (number[0], line)
            lines[index] = line


SHIFT = "mpl.transforms.Affine2D().translate(0, 10)"
ONLY_IN_PDF = (
    "figure.savefig = lambda *a, real=figure.savefig, **k: "
    "(ax.lines[0].set_ydata(table['simple' if k['format'] == 'pdf' else 'optimal']), real(*a, **k))"
)


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        (FIG4, last("ax.lines[0].set_color('white')"), "'optimal' cannot be seen"),
        (FIG4, last("ax.axvspan(12, 20, color='grey', zorder=3)"), "'optimal' cannot be seen"),
        (FIG4, last("ax.set_xlim(1, 15)"), "'optimal' is cut off"),
        (FIG4, last("ax.set_ylim(0, 1000)"), "y axis is so long"),
        (FIG4, last(f"ax.lines[0].set_transform(ax.transData + {SHIFT})"), "'optimal' is not"),
        (FIG4, last("ax.legend(ax.lines[::-1], ['Optimal', 'Simple'])"), "is called 'Simple'"),
        (FIG4, last("[c.set(color='k', ls='-') for c in ax.lines]; ax.legend()"), "be told from"),
        (FIG4, last("ax.set_ylabel('Competitive ratio (%)')"), "y axis has the tick"),
        (
            FIG4,
            ("table = study.table", "table = study.table = study.table[:70]"),
            "'simple' is not",
        ),
        (FIG4, (SAVE, f"{SAVE}; figure.savefig(FILES[0], dpi=20)"), ".pdf file is not the one"),
        (FIG4, (SAVE, "[figure.savefig(file) for file in FILES]"), "does not end with study.save"),
        (FIG4, last(ONLY_IN_PDF), ".pdf file shows something else"),
        (FIG2, ("study.settings.sequence", "'greedy'"), "the sequence is chain"),
        (FIG3, last("ax.patches[20].set_visible(False)"), "'target' is not drawn"),
        (FIG7, ('color=style["color"]', 'color=line(2 - index)["color"]'), "has the colour of"),
        (FIG8, ("{limit:g}", "600"), "'stopped' is called"),
    ],
)
def test_a_wrong_drawing_fails_and_is_named(tmp_path, name, edit, message):
    formats = ("pdf", "png") if "pdf" in message else ("png",)
    failure = Run(tmp_path, name, edit, formats=formats).failure()
    assert f"{name}: " in failure
    assert message in failure


STYLE = "{'font.family': 'DejaVu Sans', 'savefig.bbox': 'tight', 'savefig.dpi': 80}"
BARS = 'ax.bar(table["t"], table["target"], color=BLUE, width=0.8)'


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        (FIG1, last("[c.set(color='k', lw=3) for c in ax.lines]; ax.legend(loc='center')")),
        (FIG1, last("ax.set(xscale='log'); ax.yaxis.set_major_formatter('{x:.0%}')")),
        (FIG1, last("ax.plot([1, 20], [1, 0], label='Algorithm 1, halved'); ax.legend()")),
        (FIG1, last("ax.axhline(0.5); ax.twinx().plot([1, 20], [5, 50]); print('mine:', 0.1)")),
        (FIG1, last("ax.legend(['Upper bound (Thm. 2)', 'Ours', 'Known horizon'])")),
        (
            FIG1,
            last("ax.legend([]); [ax.text(*c.get_xydata()[50], c.get_label()) for c in ax.lines]"),
        ),
        (FIG1, ("import line, panels", f"import line, panels, use_style\nuse_style({STYLE})")),
        (FIG3, (BARS, 'ax.stem(list(table["t"]), list(table["target"]))')),
        (FIG6, ("zip(axes,", "zip(axes[::-1],")),
        (FIG7, ('color=style["color"]', 'color="grey"')),
    ],
)
def test_another_style_or_an_added_curve_passes(tmp_path, name, edit):
    assert not Run(tmp_path, name, edit).failure()


def test_a_notebook_that_says_so_is_not_checked(tmp_path):
    edit = SAVE, "ax.set_xlim(1, 2); study.save(figure, unchecked='a close-up')"
    entry = Run(tmp_path, FIG4, edit).entry()
    assert entry["verdict"] == "not_checkable"
    assert entry["reason"].endswith("a close-up")


SMALL = "runs: 3, budget: 5, window: [10, 20]"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        (FIG1, "tau1: 3, max_spread: 2.5, points: 2"),
        (FIG2, "windows: [[1, 1], [1, 30]], budget: 1e-9, sequence: lp"),
        (FIG3, "window: [7, 7], budget: 1e9"),
        (FIG5, "gammas: [0.001, 0.004], sequence: simple"),
        (FIG7, f"{SMALL}, predictions: 10, horizons: [12], sequence: greedy, confidence: 0.999"),
        (FIG8, "sizes: [30], time_limit: 0.0001, repeats: 1"),
        (CHOICE, f"{SMALL}, prediction: 12, gamma: 0, horizons: [10, 20]"),
        (REPLAY, "synthetic: {budget: 900000, policy: [fcfs, pid]}"),
    ],
)
def test_other_settings_pass(tmp_path, name, values):
    block = "replays" if name == REPLAY else name
    assert not Run(tmp_path, name, overlay=f"{block}: {{{values}}}").failure()


def test_figure_8s_finding_does_not_depend_on_its_times(tmp_path):
    overlays = (f"{FIG8}: {{sizes: [30], time_limit: {t}, repeats: 1}}" for t in (1e-4, 60))
    stopped, finished = (Run(tmp_path, FIG8, overlay=overlay).entry() for overlay in overlays)
    assert stopped == finished


def test_the_first_releases_notebook_passes(tmp_path):
    assert not Run(tmp_path, FIG5, notebook=ROOT / "tests/data/notebook_v1.json").failure()


@pytest.mark.slow
@pytest.mark.parametrize("release", ["d92cecc", "bc59646", "084dcdc"])
def test_every_released_notebook_passes(tmp_path, release):
    archive = subprocess.run(
        ["git", "archive", release, "notebooks"], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        pytest.skip("this copy lacks the history")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    for name in CLAIMS:
        if (notebook := tmp_path / f"notebooks/{name.removesuffix('_synthetic')}.ipynb").exists():
            assert not Run(tmp_path, name, notebook=notebook).failure()


@given(st.floats(1e-3, 1e6), st.sampled_from([".3f", ",.3f", ".3g", ".4e", ".1%", "g"]))
def test_a_number_is_read_in_any_format_to_the_digits_shown(value, spelling):
    (number,) = numbers_in(rf"$\tau_1 = {value:{spelling}}$.")
    assert number.is_(value)
    assert not number.is_(value + 2.1 * number.slack + 1e-5 * value)


def test_a_style_that_is_set_once_holds_for_every_figure():
    try:
        use_style({"font.family": "DejaVu Sans"})
        assert [panels()[1][0].title.get_family() for _ in range(2)] == [["DejaVu Sans"]] * 2
        assert rcParams["pdf.fonttype"] == 42
        with pytest.raises(ValueError, match=r"font\.famly"):
            use_style({"font.famly": "serif"})
    finally:
        use_style({})
    assert panels()[1][0].title.get_family() == ["STIXGeneral"]
