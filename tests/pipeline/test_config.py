import json
from pathlib import Path

import pytest
import yaml
from support import ROOT, config_with

from horizon_alloc.pipeline.config import read_config
from horizon_alloc.pipeline.config.files import (
    merged,
    parse_yaml,
    read_config_file,
    read_overrides,
    refuse_repeated_options,
)
from horizon_alloc.pipeline.config.workflow import WorkflowConfig

FIG7 = "fig7_multisecretary"


def run_with(overlay):
    return WorkflowConfig(ROOT, [], parse_yaml(overlay, "overlay") or {})


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("replays: {synthetic: {period: 6x}}", "synthetic.period: period must be"),
        ("replays: {synthetic: {policy: best}}", "synthetic.policy: there is no policy 'best'"),
        ("replays: {synthetic: {encoding: klingon}}", "synthetic: 'klingon' is not a known"),
        ("replays: {synthetic: {cost: unit}}", "synthetic.cost: in .* no column 'unit'; .*'units'"),
        ("sweeps: {a: {study: replay_synthetic, vary: {time: [tme]}}}", "sweeps.a.time: .*'tme'"),
        ("sed: 3", "sed: unknown key; the nearest known one is seed"),
        ("runs: 3", "nearest known one is fig7_multisecretary.runs"),
        ("fig7: {runs: 3}", "nearest known one is fig7_multisecretary$"),
        ("fig7_multisecretary: {run: 3}", "fig7_multisecretary.run: unknown key; .* is runs"),
        ("replays: {synthetic: {costs: a}}", "replays.synthetic.costs: unknown key; .* is cost"),
        ("extra_forecast: {modes: [{horizon: 1, width: 1, weigt: 1}]}", "0.weigt: .* is weight"),
        ("fig6_frontier: {window: [100, 10]}", "fig6_frontier.window: .*reversed"),
        ("fig2_window_targets: {windows: [[9, 2]]}", "fig2_window_targets.windows.0: .*reversed"),
        (
            "fig6_frontier: {predictions: [20, 101]}",
            "fig6_frontier.predictions: .*101 lies outside",
        ),
        (
            "fig5_prediction_targets: {gammas: [0.545]}",
            r"targets.gammas: .*best attainable .* 0\.5441",
        ),
        ("fig5_prediction_targets: {gammas: [0.2, 0.2]}", "gammas: a value stands twice"),
        ("fig7_multisecretary: {runs: 1e9}", "runs: .* past the limit of 10,000,000"),
        ("fig7_multisecretary: {runs: yes}", "runs: a number is needed"),
        ("fig7_multisecretary: {window: [400, 1e5], sequence: lp}", "window: the LP .*limit"),
        ("fig3_simple_sequence: {window: [1, 1e9]}", "window: .*limit of 100,000"),
        ("fig8_runtime: {sizes: [5000]}", "fig8_runtime.sizes: .*limit"),
        ("fig8_runtime: 3", "fig8_runtime: a section of keys and values"),
        ("sequence: fast", "sequence: it should be 'greedy', 'chain', 'lp', 'simple' or FILE"),
        ("replays: {synthetic: {log: absent.csv}}", "replays.synthetic.log: there is no file"),
        ("replays: {synthetic: {budget: [1, 2]}}", "budget: one budget is needed for each"),
        ("replays: {synthetic: {window: [9, 2]}}", "synthetic.window: .*reversed"),
        ("replays: {../up: null}", "a name may have only"),
        ("output: README.md/out", "output: .* is a file"),
        ("formats: [jpg]", "formats.0: it should be 'pdf', 'png' or 'svg'"),
        ("formats: []", "formats: at least one"),
        ("fig7_multisecretary: {rule: pid}", "rule: it should be 'euclidean', 'entropy', "),
        ("fig7_multisecretary: {rule: entropy, initial_price: 0}", "rule: .*positive initial"),
        ("fig7_multisecretary: {resources: 9, budget: 8}", "resources: the budget cannot"),
        ("fig7_multisecretary: {rewards: {distribution: lognormal}}", "nearest is lognorm"),
        ("fig7_multisecretary: {rewards: {distribution: describe}}", "has no distribution"),
        ("fig7_multisecretary: {rewards: {distribution: lognorm}}", "rewards: .* s is required"),
        ("fig7_multisecretary: {rewards: {high: 2}}", "takes loc, scale; high is not one"),
        ("fig7_multisecretary: {rewards: {scale: big}}", "rewards.scale: a number is needed"),
        ("fig7_multisecretary: {rewards: {scale: -1}}", "argument outside its range"),
        ("fig7_multisecretary: {rewards: {loc: -2}}", "no positive reward"),
        ("fig7_multisecretary: {rewards: {distribution: pareto, b: 2}}", "no finite variance"),
        ("extra_sequence_choice: {window: [400, 1e6]}", "window: .*limit"),
        ("sweeps: {a: {study: fig7, vary: {runs: [5]}}}", "a.study: .*is fig7_multisecretary"),
        ("sweeps: {a: {vary: {runs: [5]}}}", "sweeps.a.study: this key is required"),
        ("sweeps: {a: {study: fig6_frontier}}", "sweeps.a: .* either vary or cases"),
        ("sweeps: {a: {study: fig6_frontier, vary: {budget: []}}}", "budget: at least one"),
        ("sweeps: {a: {study: fig6_frontier, vary: {budge: [1]}}}", "budge: unknown .* budget"),
        ("sweeps: {a: {study: fig6_frontier, vary: {budget: [1, 1e0]}}}", "stands twice"),
        ("sweeps: {a: {study: fig6_frontier, vary: {budget: [1, 1.00000000000001]}}}", "twice"),
        (
            "sweeps: {a: {study: fig7_multisecretary, vary: {rewards: [{loc: 1}]}}}",
            "distribution: this",
        ),
        ("sweeps: {a: {study: fig6_frontier, vary: {budget.x: [1]}}}", "no keys inside"),
        (
            "sweeps: {a: {study: fig5_prediction_targets, vary: {prediction: [20, 101]}}}",
            "sweeps.a: at prediction = 101: prediction: .*lies outside",
        ),
        (
            "sweeps: {a: {study: replay_synthetic, vary: {log: [absent.csv]}}}",
            "sweeps.a.log: there is no file absent.csv",
        ),
    ],
)
def test_a_mistake_names_its_key(overlay, message, monkeypatch):
    monkeypatch.chdir(ROOT)
    with pytest.raises(ValueError, match=message) as error:
        run_with(overlay)
    assert len(str(error.value).splitlines()) <= 3


@pytest.mark.parametrize(
    "command", ["--config output=a -C seed=2", "--configfile=a --configfile b"]
)
def test_an_option_that_would_be_lost_is_refused(command):
    with pytest.raises(ValueError, match="is given twice"):
        refuse_repeated_options(command.split())


LAUGHS = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  b: 1\na:\n  c: 2", "line 3: the key a stands twice"),
        ("a:\n  - {b: 1, b: 2}", "line 2: the key a.0.b stands twice"),
        ("a: &a [*a]", "line 1: a holds an alias to itself"),
        ("b: 1\na: &a {b: *a}", "line 2: a holds an alias to itself"),
        ("a: &a {<<: *a}", "alias to itself"),
        pytest.param(LAUGHS, "over 100,000 values", id="laughs"),
        pytest.param("a: " + "[" * 5000 + "]" * 5000, "nested", id="deep"),
        ("a: [1", "not valid YAML"),
        ("a: !!python/name:os.system", "not valid YAML"),
        ("[1]: 2", "a key must be a plain name"),
        ("- 1", "must hold keys"),
    ],
)
def test_a_file_that_cannot_be_meant_is_refused(tmp_path, text, message):
    (tmp_path / "overlay").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_config_file(tmp_path / "overlay")


@pytest.mark.parametrize(
    "name", ["2024_01_15", "2024-01-15", "1.10", "007", "1e3", "0x10", "12:30", "no", "True", "5"]
)
def test_a_name_that_looks_like_something_else_stays_as_typed(name):
    assert config_with(f"output: {name}").options.output == name
    assert config_with(read_overrides([f"output={name}"])).options.output == name
    titled = config_with(read_overrides([f"replays={{synthetic: {{title: {name}}}}}"]))
    assert titled.studies["replay_synthetic"].settings.title == name


def test_text_means_what_the_person_meant():
    typed = "{runs: 1e3, step_size: 1e-3, window: [4e2, 1_600.0], gammas: .5}"
    config = config_with(read_overrides([f"{FIG7}={typed}", "seed=7", "replays={synthetic: null}"]))
    settings = config.studies[FIG7].settings
    assert (settings.runs, settings.step_size, settings.window) == (1000, 0.001, (400, 1600))
    assert (settings.gammas, settings.seed, settings.budget) == ([0.5], 7, 500)
    assert "replay_synthetic" not in config.studies


def test_another_distribution_does_not_inherit_arguments():
    first = {"rewards": {"distribution": "uniform", "loc": 5}}
    assert merged(first, {"rewards": {"distribution": "expon"}})["rewards"] == {
        "distribution": "expon"
    }
    assert merged(first, {"rewards": {"scale": 2}})["rewards"] == first["rewards"] | {"scale": 2}


def test_aliases_tabs_and_utf16_are_read(tmp_path):
    shared = (
        "fig1_competitive_ratio: &same {tau1: 5}\nfig4_optimal_vs_simple: {<<: *same, points: 3}"
    )
    (tmp_path / "a").write_text(shared, encoding="utf-16")
    (tmp_path / "b").write_text(json.dumps({"fig1_competitive_ratio": {"tau1": 6}}, indent="\t"))
    values = read_config([ROOT / "config.yaml", tmp_path / "a", tmp_path / "b"], {}).values()
    assert (values["fig1_competitive_ratio.tau1"], values["fig4_optimal_vs_simple.tau1"]) == (6, 5)


def test_the_released_config_means_what_it_did():
    released = read_config([ROOT / "tests/data/config_v1.yaml"], {})
    assert released.options.formats == ["pdf", "png"]
    for name, block in yaml.safe_load((ROOT / "tests/data/config_v1.yaml").read_bytes()).items():
        if name.startswith(("fig", "extra")):
            settings = released.studies[name].settings.plain()
            assert {key: settings[key] for key in block} == {
                key: float(value) if isinstance(value, str) else value
                for key, value in block.items()
            }
    secretary = released.studies[FIG7].settings
    assert (secretary.rewards.is_the_papers, secretary.rule, secretary.resources) == (
        True,
        "euclidean",
        1,
    )
    assert len(released.studies) == 12


def test_a_sweep_has_a_table_for_each_point_and_keeps_their_names():
    def points(values):
        grid = f"{{rewards.scale: {values}, rule: [euclidean, entropy]}}"
        run = run_with(f"sweeps: {{a: {{study: {FIG7}, vary: {grid}}}}}")
        return {name: run.tables[name].settings for name in run.points["sweep_a"]}

    assert [(s.rewards.scale, s.rule) for s in points([2, 3]).values()] == [
        (2, "euclidean"),
        (2, "entropy"),
        (3, "euclidean"),
        (3, "entropy"),
    ]
    assert set(points([2, 3])) < set(points([1, 2, 3]))


def test_large_tables_ask_for_enough_memory(tmp_path):
    import polars as pl

    def megabytes(overlay, name):
        return run_with(overlay).needs(name).megabytes

    log = tmp_path / "constant.parquet"  # a few kilobytes, which take 2.6 GB to read
    ones = pl.repeat(1, 20_000_000, dtype=pl.Int8)
    pl.select(revenue=ones, units=ones, time=ones).write_parquet(log)
    first = megabytes(f"replays: {{synthetic: {{log: {log}}}}}", "replay_synthetic")
    assert "megabytes * attempt**2" in (ROOT / "workflow/rules/tables.smk").read_text()
    assert first * 2**2 > 2 * 2600  # the second attempt, which the Slurm profile allows
    largest = "sequence: lp\nfig2_window_targets: {windows: [[1, 1999]]}"  # takes 2.5 GB
    assert megabytes(largest, "fig2_window_targets") > 1.5 * 2500
    assert megabytes("fig8_work: {sizes: [700]}", "fig8_work") > 1.5 * 2500
    assert megabytes("", "fig2_window_targets") == 2000


def test_a_gamma_between_the_closed_form_and_the_optimum_is_accepted():
    assert config_with({"fig5_prediction_targets": {"gammas": [0.54416]}})


@pytest.mark.parametrize(
    "path", sorted((ROOT / "workflow/overlays").iterdir()), ids=lambda p: p.name
)
def test_overlays_are_valid_and_leave_the_papers_figures_alone(path):
    assert WorkflowConfig(ROOT, [path], {}).folder.parent == Path("variations")


@pytest.mark.parametrize(
    "change", ["runs: 5", "rule: entropy", "resources: 2", "rewards: {loc: 1}"]
)
def test_claims_are_set_aside_only_when_their_settings_change(change):
    usual, changed = run_with(""), run_with(f"{FIG7}: {{{change}}}")
    assert not usual.catalogue.departures(usual.studies)
    reasons = changed.catalogue.departures(changed.studies)
    assert reasons["fig7_fragility"].startswith(f"{FIG7}.{change.partition(':')[0]} is ")
    assert {claim for claim in reasons if "fig7" not in claim} == {"default_is_nearer_to_solvers"}
