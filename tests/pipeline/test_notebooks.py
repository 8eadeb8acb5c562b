"""The notebooks' parameters, without a kernel. tests/workflow runs them with papermill."""

import dis
import shutil
from pathlib import Path

import nbformat
import polars as pl
import pytest
from matplotlib.figure import Figure
from support import ROOT

from horizon_alloc.paper.notebook import Notebook
from horizon_alloc.paper.studies import FAMILIES, figure_names, settings_model
from horizon_alloc.paper.sweep_chart import draw_sweep
from horizon_alloc.pipeline.notebooks.parameters import COMMON, assigned_names, overridden

FIG5 = "fig5_prediction_targets"
#: A cheap change to each study.
GRIDS = {
    "extra_best_ratio": {"points": [3], "widest": [10, 100]},
    "extra_best_frontier": {"gamma_step": [0.2, 0.3]},
    "extra_curve_plan": {"runs": [2, 3]},
    "fig1_competitive_ratio": {"points": [3, 4]},
    "fig2_window_targets": {"windows": [[[2, 5]], [[2, 5], [3, 4]]]},
    "fig3_simple_sequence": {"budget": list(range(1, 14))},
    "fig4_optimal_vs_simple": {"points": [3], "tau1": [1, 10]},
    "fig5_prediction_targets": {"prediction": [20, 90], "sequence": ["chain"]},
    "fig6_frontier": {"gamma_step": [0.2, 1]},
    "fig7_multisecretary": {"runs": [2], "sequence": ["chain"], "rewards.scale": [1, 2]},
    "fig8_runtime": {"sizes": [[2, 3]], "time_limit": [1e-9, 5]},
    "fig8_work": {"sizes": [[2, 3]], "spread": [2, 3]},
    "extra_wide_windows": {"points": [3], "max_spread": [100, 1000]},
    "extra_forecast": {"gammas": [0.2], "budget": [1, 2]},
    "extra_sequence_choice": {"runs": [2], "sequences": ["chain"], "gamma": [0, 0.6]},
    "replay_synthetic": {"time": [None], "period": [None], "episode": ["units", None]},
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """As little of a project as a notebook needs, entered as Jupyter enters it."""
    for folder in ("workflow", "notebooks"):
        (tmp_path / folder).mkdir()
    (tmp_path / "workflow/claims.yaml").touch()
    shutil.copy(ROOT / "config.yaml", tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path / "notebooks")
    return tmp_path


def opened(name, settings=None, **passed):
    """Open a study as a notebook does once papermill has added its cell."""
    added = "# Parameters\n" + "".join(f"{key} = {value!r}\n" for key, value in passed.items())
    return Notebook(name, settings, {"In": ["", "name = 1\nsettings = None", added], **passed})


@pytest.mark.parametrize("kind", [*figure_names(), *FAMILIES])
def test_a_notebook_lists_its_settings_and_never_reuses_their_names(kind):
    cells = nbformat.read(ROOT / f"notebooks/{kind}.ipynb", 4).cells
    first, *others = [cell for cell in cells if cell.cell_type == "code"]
    assert first.metadata.tags == ["parameters"]
    fields = set(settings_model(kind).model_fields) - {"base", "against"}
    assert set(assigned_names(first.source)) == fields | set(COMMON)
    for cell in others:  # or running the cells again would change the settings
        stored = compile(cell.source, kind, "exec")
        assert not fields & {
            i.argval for i in dis.get_instructions(stored) if i.opname == "STORE_NAME"
        }


def test_a_parameter_reaches_the_table_and_the_files(project):
    study = opened(FIG5, prediction=20, gammas="[0.4]", output_dir="mine")
    study.save(Figure())
    assert study.table["consistency"].unique().to_list() == pytest.approx([0.8])
    assert pl.read_csv(f"mine/results/{FIG5}.csv").equals(study.table)
    assert sorted(path.name for path in project.glob("notebooks/mine/figures/*")) == [
        f"{FIG5}.pdf",
        f"{FIG5}.png",
    ]
    assert not (project / "figures").exists()


WHOLE = {"sequence": "chain", "lp_time_limit": 60, "budget": 50, "window": [10, 100]}
WHOLE |= {"prediction": 20, "gammas": [0.4]}


@pytest.mark.parametrize("settings", [WHOLE, {"prediction": 20, "gammas": 0.4}])
def test_changed_settings_get_their_own_table_and_write_nothing(project, settings):
    opened(FIG5).save(Figure())
    before = {path: path.read_bytes() for path in project.glob("[fr]*/*.*")}
    assert len(before) == 3
    study = opened(FIG5, settings)
    assert study.save(Figure(figsize=(1, 1))).data.startswith(b"\x89PNG")
    assert study.table["consistency"].unique().to_list() == pytest.approx([0.8])
    assert {path: path.read_bytes() for path in project.glob("[fr]*/*.*")} == before


def test_a_table_from_other_settings_is_not_reused(project):
    opened(FIG5, prediction=20, output_dir=str(project))
    assert opened(FIG5).table.filter(gamma=0.4)["consistency"][0] == pytest.approx(0.78181818)


@pytest.mark.parametrize(
    ("passed", "message"),
    [
        ({"predicton": 20}, "predicton: unknown key; the nearest known one is prediction"),
        ({"runs": 5000}, "runs: unknown key"),
        ({"prediction": 5}, "prediction: prediction 5 lies outside"),
        ({"window": "[10"}, "window, line 1: this is not valid YAML"),
        ({"output_dir": 20240115}, "output_dir: .* pass it with -r"),
        ({"output_dir": "~no-such-user/x"}, "output_dir: there is no home folder ~no-such-user"),
        ({"settings": 3}, "settings: keys and values are needed"),
    ],
)
def test_a_wrong_parameter_names_itself(project, passed, message):
    with pytest.raises(ValueError, match=message):
        opened(FIG5, **passed)


def test_another_log_does_not_get_the_synthetic_ones_title(project):
    shutil.copy(project / "examples/synthetic_orders.csv", "mine.csv")
    assert opened("replay_synthetic", log="mine.csv").settings.title is None


def test_the_configs_log_is_not_shadowed_by_the_working_directory(project):
    Path("examples").mkdir()
    Path("examples/synthetic_orders.csv").write_text("time,units,revenue\n2024-01-01,1,1\n")
    usual = pl.read_csv(ROOT / "reference/replay_synthetic.csv")
    assert opened("replay_synthetic").table.equals(usual)


def test_a_folder_with_its_own_config_is_used_as_snakemake_uses_it(project):
    text = (project / "config.yaml").read_text()
    Path("config.yaml").write_text(text.replace("prediction: 55", "prediction: 20"))
    assert opened(FIG5).settings.prediction == 20
    assert Path(f"results/{FIG5}.csv").exists()
    assert not (project / "results").exists()


def test_a_notebook_refuses_the_name_of_another_kind_of_study(project):
    history = {"In": [f'name = "{FIG5}"\nsettings = None', '# Parameters\nname = "fig6_frontier"']}
    with pytest.raises(ValueError, match=f"name: this notebook draws {FIG5}"):
        Notebook("fig6_frontier", None, history)


@pytest.mark.parametrize(
    "passed",
    [
        {"settings": {"study": FIG5, "vary": {"prediction": [20]}}},
        {"study": FIG5, "vary": {"prediction": [20]}},
        {},
    ],
)
def test_the_sweep_notebooks_example_gives_way_to_any_parameter(project, passed):
    cells = nbformat.read(ROOT / "notebooks/sweep.ipynb", 4).cells
    first, *others = [cell.source for cell in cells if cell.cell_type == "code"]
    variables = {}
    exec(first, variables)
    variables |= passed
    exec("\n".join(others), variables)
    assert variables["sweep"].settings.study == (FIG5 if passed else "fig3_simple_sequence")


def test_every_study_has_a_grid_here():
    assert set(GRIDS) == {*figure_names(), "replay_synthetic"}


@pytest.mark.parametrize("name", GRIDS)
def test_a_sweep_is_its_study_at_each_point(project, name):
    sweep = opened("sweep_a", study=name, vary=GRIDS[name])
    assert sweep.table.columns[: len(GRIDS[name])] == list(GRIDS[name])
    own = sweep.table.select(pl.exclude("against", "^difference.*$"))
    parts = own.partition_by(list(GRIDS[name]), include_key=False)
    for point, part in zip(sweep.settings.points, parts, strict=True):
        values = {key: value for key, value in point.settings.plain().items() if key != "against"}
        alone = opened(name, values).table
        if not point.settings.measured:
            types = dict(zip(alone.columns, part.dtypes, strict=True))
            assert part.rows() == alone.cast(types).rows()
    figure = draw_sweep(sweep.table, sweep.settings)
    assert max(len(ax.lines) for ax in figure.axes) == len(parts)
    assert sweep.save(figure).data.startswith(b"\x89PNG")


def test_a_cell_of_the_users_own_values_is_not_taken_for_papermills(project):
    history = ["name = 1\nsettings = None\nprediction = None", "prediction = 20\ncolour = 'red'"]
    assert Notebook(FIG5, None, {"In": history, "prediction": 20}).settings.prediction == 20


def test_an_edited_notebook_replaces_no_figure(project, capsys):
    opened(FIG5).save(Figure(figsize=(1, 1)))
    before = {path: path.read_bytes() for path in project.glob("figures/*")}
    opened(FIG5).save(Figure(figsize=(2, 1)))
    assert {path: path.read_bytes() for path in project.glob("figures/*")} == before != {}
    assert "stays as it is" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "is_overridden"),
    [
        ("window = (10, 100)", False),
        ("gammas = 0.4", False),
        ("prediction = None", False),
        ("prediction = 0", True),
        ("prediction = 2 * 10", True),
        ("output_dir = 'mine'", True),
        ("settings = {'prediction': 20}", True),
    ],
)
def test_a_saved_parameter_is_reported_if_the_config_has_another(line, is_overridden):
    settings = {"window": [10, 100], "gammas": [0.4], "prediction": 55}
    assert overridden(f"name = 'x'\n{line}", settings) == [line] * is_overridden
