"""Exit codes, streams and files, as a script sees them."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from simopt_cli import api
from simopt_cli.cli.app import app
from tests.builders import EXAMPLE, REFERENCE_PLAN, flow, newsvendor, one_machine


def simopt(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def test_optimize_prints_the_plan_and_writes_its_files(write):
    run = simopt("optimize", write(newsvendor(), "shop.yaml"), "--algo", "ihos")
    assert run.exit_code == 0
    assert all(word in run.stdout for word in ("press", "cost", "demand.goods", "feasible"))
    assert "annealing" in run.stderr
    assert len(run.stderr.splitlines()) < 12
    files = {path.name for path in Path("results/shop-optimize").iterdir()}
    assert files >= {"result.json", "plan.csv", "metrics.csv", "history.csv"}
    assert (
        simopt("simulate", "shop.yaml", "--plan", "results/shop-optimize/plan.csv").exit_code == 0
    )


def test_json_is_exactly_the_file(write):
    options = ["--replications", 2000, "--scenario", "worn-saw", "--set", "stocks.cut.initial=1"]
    run = simopt(
        "simulate", "sand-and-cut", "--plan", REFERENCE_PLAN, "--json", "--out", "o", *options
    )
    assert run.stdout == Path("o/result.json").read_text()
    result = json.loads(run.stdout)
    assert (result["format"], result["command"]) == (1, "simulate")
    assert set(result["metrics"]["cost"]) == {"mean", "low", "high", "sd"}
    assert set(result["constraints"]["demand.cut"]) >= {
        "met",
        "required",
        "probability",
        "lower_bound",
    }
    assert result["run"]["scenarios"] == ["worn-saw"]
    assert result["run"]["overrides"] == {"stocks.cut.initial": 1}


def test_simulate_says_which_plan_it_chose_and_fails_only_when_asked_to_check():
    run = simopt("simulate", "sand-and-cut", "--replications", 2000)
    assert run.exit_code == 0
    assert "the noise-free optimum" in run.stderr
    assert all(
        word in run.stdout for word in ("starved", "blocked", "sanded highest", "infeasible")
    )
    assert simopt("simulate", "sand-and-cut", "--replications", 2000, "--check").exit_code == 3


def test_quiet_prints_nothing_unless_something_fails(write):
    assert simopt("optimize", write(one_machine(demand={"per_period": 3})), "--quiet").output == ""
    run = simopt("optimize", write(one_machine(2, {"per_period": [3, 70]})), "--quiet")
    assert (run.exit_code, run.stdout) == (3, "")
    assert 'stock "goods" first falls short in period 2' in run.stderr
    assert Path("results/model-optimize/plan.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("optimize sand-and-cat", 'Did you mean "sand-and-cut"?'),
        ("optimize .", "is a folder"),
        ("optimize sand-and-cut --algo ihso", 'Did you mean "ihos"?'),
        ("optimize sand-and-cut --config bad.yaml", 'bad.yaml:2: efort: unknown key "efort"'),
        ("optimize sand-and-cut --algo ihos --set maximize=energy_kwh", "takes one objective"),
        ("optimize sand-and-cut --set minimize=[]", "Name the metric"),
        ("optimize sand-and-cut --time-limit 0", "above 0"),
        ("optimize sand-and-cut --time-limit nan", "above 0"),
        ("optimize sand-and-cut --budget 0", "at least 1"),
        ("optimize sand-and-cut --out bad.yaml/x", "is a file"),
        ("simulate sand-and-cut --workers 0", "at least 1"),
        ("simulate sand-and-cut --replications -5", "at least 1"),
        ("simulate sand-and-cut --confidence 99", "below 1"),
        ("simulate sand-and-cut --plan none.csv", "none.csv: cannot be read"),
        ("simulate sand-and-cut --scenario none", "no scenario"),
        ("simulate sand-and-cut --frobnicate", "No such option"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(write, arguments, message):
    write("algorithm: ihos\nefort: 2\n", "bad.yaml")
    run = simopt(*arguments.split())
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr
    assert not Path("results").exists()


def test_validate_goes_through_every_file_and_scenario(write):
    broken = write(EXAMPLE.replace("machines.cut2.noise", "machines.cut3.noise"))
    run = simopt("validate", broken, "sand-and-cut", "ihos-paper")
    assert run.exit_code == 2
    assert 'In scenario "worn-saw"' in run.stderr
    assert run.stdout.count(": valid ") == 2


def test_a_failure_is_one_line_unless_debugging(monkeypatch):
    monkeypatch.setattr(api, "simulate", lambda *_, **__: 1 / 0)
    run = simopt("simulate", "sand-and-cut")
    assert (run.exit_code, len(run.stderr.splitlines())) == (1, 1)
    assert "Traceback" in simopt("simulate", "sand-and-cut", "--debug").stderr
    assert "Traceback" in simopt("--debug", "simulate", "sand-and-cut").stderr


def test_names_stay_text_in_the_terminal(write):
    machines = {name: {"makes": "bin", "max_rate": 1} for name in ("<b>[red]=1+1", "[/x]\x1b[2J")}
    run = simopt("simulate", write(flow(1, {"bin": {}}, machines)))
    assert "<b>[red]=1+1" in run.stdout
    assert "\x1b" not in run.output


def test_validate_loads_no_heavy_library():
    script = """if True:
        import sys
        from simopt_cli.cli.app import app
        app(["validate", "sand-and-cut"], standalone_mode=False)
        print(sorted({"numba", "scipy", "pyomo", "highspy", "moocore"} & set(sys.modules)))
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == "[]"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_exits_130_with_the_best_plan_so_far(write, number):
    config = write({"algorithm": "ihos", "polish": False, "budget_threshold": 10**12}, "c.yaml")
    command = ["optimize", write(newsvendor()), "--config", config, "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "simopt_cli", *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if line.startswith("allocating"))
        process.send_signal(number)
        result = json.loads(process.stdout.read())
    assert process.returncode == 130
    assert (result["run"]["stopped"], result["plan"]) == ("interrupted", {"press": [14]})
