import pytest

from simopt_cli import InputError
from simopt_cli.files.overrides import parse_assignments
from tests.builders import EXAMPLE, flow


def test_scenarios_apply_in_order_and_overrides_last(load):
    overrides = {"machines.cut2.headroom": 0.9, "machines.cut1.startup.cost": 5}
    model = load(EXAMPLE, scenarios=["worn-saw", "with-headroom"], overrides=overrides).model
    assert [machine.headroom for machine in model.machines.values()] == [0.95, 0.95, 0.95, 0.9]
    assert (model.machines["cut2"].noise, model.machines["cut1"].startup) == (1.5, {"cost": 5})


def test_list_positions_count_from_one(load):
    overrides = {"demand.cut.cumulative.20": 60, "machines.sand1.metrics.cost.*.2": 7}
    model = load(EXAMPLE, overrides=overrides).model
    assert model.demand["cut"].cumulative[-2:] == [45, 60]
    assert model.machines["sand1"].metrics["cost"] == [(0, 7), (3, 7), (6, 7)]


def test_a_name_may_hold_dots(load):
    data = flow(1, {"bin": None}, {"No. 1": {"makes": "bin", "max_rate": 1}})
    model = load(data, overrides={"machines.No. 1.max_rate": 2, "stocks.bin.initial": 3}).model
    assert (model.machines["No. 1"].max_rate, model.stocks["bin"].initial) == (2, 3)


def test_values_are_yaml():
    texts = ["a=1e-3", "b={dist: uniform}", "c=x=y", "a=[1, 2]"]
    assert list(parse_assignments(texts).items()) == [
        ("b", {"dist": "uniform"}),
        ("c", "x=y"),
        ("a", [1, 2]),
    ]
    with pytest.raises(InputError, match="--set periods: expected PATH=VALUE"):
        parse_assignments(["periods"])


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("stocks.sandd.capacity", 'stocks has no "sandd". Did you mean "sanded"?'),
        ("machines.cut1.nosie", 'Did you mean "noise"?'),
        ("demand.cut.cumulative.0", "has positions 1 to 20"),
        ("machines.cut1.noise.sd", 'is 1.6, which has no "sd"'),
        ("demand.cut.probability", "2 is above 1"),
    ],
)
def test_a_bad_override_is_blamed_and_not_the_file(faults, path, message):
    (fault,) = faults(EXAMPLE, overrides={path: 2})
    assert fault.startswith(f"--set: {path}: ")
    assert message in fault


def test_a_bad_scenario_is_blamed_on_its_line(faults):
    text = EXAMPLE.replace("cut2.noise: 1.5", "cut2.noise: {dist: normal, mean: 0, sd: -1}")
    line = text[: text.index("worn-saw")].count("\n") + 1
    assert faults(text, scenarios=["worn-saw"])[0].startswith(f"model.yaml:{line}: machines.cut2")
    assert 'Did you mean "worn-saw"?' in faults(text, scenarios=["worn_saw"])[0]


def test_the_hash_follows_the_meaning_and_not_the_layout(load):
    assert load(EXAMPLE + "# a comment\n").digest == load(EXAMPLE).digest
    assert load(EXAMPLE, scenarios=["worn-saw"]).digest != load(EXAMPLE).digest
