import pytest
import yaml
from support import ROOT, config_with

from horizon_alloc.paper.overrides import check_overrides
from horizon_alloc.paper.steps import Steps


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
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
        ("fig7_multisecretary: {window: [400, 1e5]}", "window: .*Algorithm 2's limit"),
        ("fig3_simple_sequence: {window: [1, 1e9]}", "window: .*limit of 100,000"),
        ("fig8_runtime: {sizes: [5000]}", "fig8_runtime.sizes: .*limit"),
        ("fig8_runtime: 3", "fig8_runtime: a section of keys and values"),
        ("sequence: fast", "sequence: it should be 'greedy', 'chain' or 'lp', not 'fast'$"),
        ("replays: {synthetic: {log: absent.csv}}", "replays.synthetic.log: there is no file"),
        ("replays: {synthetic: {budget: [1, 2]}}", "budget: one budget is needed for each"),
        ("replays: {synthetic: {window: [9, 2]}}", "synthetic.window: .*reversed"),
        ("replays: {../up: null}", "a name may have only"),
        ("output: README.md/out", "output: .* is a file"),
    ],
)
def test_a_mistake_names_its_key(overlay, message):
    with pytest.raises(ValueError, match=message) as error:
        config_with(yaml.safe_load(overlay))
    assert len(str(error.value).splitlines()) <= 3


@pytest.mark.parametrize(
    ("command", "overlay", "message"),
    [
        ("--config output=a -C seed=2", "", "--config is given twice"),
        ("--configfile=a --configfile b", "", "--configfile is given twice"),
        ("", "a:\n  b: 1\na:\n  c: 2", "line 3: the key a stands twice"),
        ("", "a:\n  - {b: 1, b: 2}", "line 2: the key a.0.b stands twice"),
    ],
)
def test_an_override_that_would_be_lost_is_refused(tmp_path, command, overlay, message):
    (tmp_path / "overlay").write_text(overlay)
    with pytest.raises(ValueError, match=message):
        check_overrides(command.split(), [ROOT / "config.yaml", tmp_path / "overlay"])


def test_text_means_what_the_person_meant():
    typed = {"runs": "1e3", "step_size": "1e-3", "window": ["4e2", "1_600"], "gammas": "0.5"}
    config = config_with(
        {"fig7_multisecretary": typed, "seed": "7", "replays": {"synthetic": "null"}}
    )
    settings = config.fig7_multisecretary
    assert (settings.runs, settings.step_size, settings.window) == (1000, 0.001, (400, 1600))
    assert (settings.gammas, settings.seed, settings.budget) == ([0.5], 7, 500)
    assert "replay_synthetic" not in config.studies()


def test_a_gamma_between_the_closed_form_and_the_optimum_is_accepted():
    assert config_with({"fig5_prediction_targets": {"gammas": [0.54416]}})


@pytest.mark.parametrize(
    "path", sorted((ROOT / "workflow/overlays").iterdir()), ids=lambda p: p.name
)
def test_overlays_are_valid_and_leave_the_papers_figures_alone(path):
    assert config_with(yaml.safe_load(path.read_bytes())).output.startswith("variations/")


def test_claims_are_set_aside_only_when_their_settings_change(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert not Steps(config_with({})).audit().parameters["departures"]
    changed = (
        Steps(config_with({"fig7_multisecretary": {"runs": 5}})).audit().parameters["departures"]
    )
    assert changed["fig7_fragility"] == "fig7_multisecretary.runs is 5, and the claim is about 100."
    assert all(claim.startswith("fig7") for claim in changed)
