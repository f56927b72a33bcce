"""Each slip in a model gets its line, its path and what would do."""

import pytest

from tests.builders import EXAMPLE, flow, one_machine

SLIPS = [
    ("makes: cut", "makes: cutt", 'machines.cut1.makes: no stock "cutt". Did you mean "cut"?'),
    ("max_rate: 6", "maxrate: 6", 'sand1.maxrate: unknown key "maxrate". Did you mean "max_rate"?'),
    ("noise: 1.4", "noise: 1,4", 'sand1.noise: "1,4" has a comma. Write 1.4'),
    ("noise: 1.4", "noise: -1", "must be at least 0, found -1."),
    ("noise: 1.4", "noise: .nan", "expected a number within"),
    ("noise: 1.4", "noise: true", "expected a number, found true."),
    ("noise: 1.4", "noise: {dist: nromal, mean: 0, sd: 1}", 'Did you mean "normal"?'),
    (
        "noise: 1.4",
        "noise: {dist: normal, mean: 0, sd: 1,4}",
        "a comma inside { } starts a new key",
    ),
    ("noise: 1.4", "noise: {dist: normal, mean: 0}", "noise.sd: is missing."),
    ("noise: 1.4", "noise: {mean: 0, sd: 1}", "needs `dist`"),
    ("noise: 1.4", "noise: {dist: uniform, low: 2, high: 1}", "noise.high: must be at least `low`"),
    ("noise: 1.4", "noise: {dist: exponential}", "either `mean` or `rate`"),
    ("noise: 1.4", "carry: al", '"al" is not a choice here. Did you mean "all"?'),
    ("noise: 1.4", "min_rate: 7", "7 is above `max_rate`, 6."),
    ("noise: 1.4", "headroom: 1", "must be below 1"),
    ("noise: 1.4", "share: {cut: 0.5}", 'neither uses nor makes "cut"'),
    ("max_rate: 6", "max_rate: [6, 6]", "lists 2 values, but the model has 20 periods."),
    ("probability: 0.95", "probability: 95", "Write 0.95 or 95%."),
    ("probability: 0.95", "probability: 1", "can prove at most"),
    ("{capacity: 12}", "{capacity:12}", 'Write "capacity: 12".'),
    ("{capacity: 12}", "{capacity: 12, initial: 13}", "13 is above the capacity, 12."),
    ("{initial: unlimited}", "{initial: unlimted}", 'Did you mean "unlimited"?'),
    ("{initial: unlimited}", "{initial: unlimited, metrics: {cost: 1}}", "no level to charge for"),
    ("[3, 26], [6, 62]", "[6, 26], [3, 62]", "rates must rise, but 3 follows 6."),
    ("[3, 26]", "[3, 26,5]", "decimal commas"),
    ("[3, 26]", "[3]", "point 2 is not a pair"),
    ("[[0, 8], [3, 26], [6, 62]]", "8", "is 5 per item"),
    ("41, 45, 50", "41, 40, 50", "falls from 41 to 40 in period 19"),
    ("minimize: cost", "minimize: costs", 'no metric "costs". Did you mean "cost"?'),
    ("simopt: 1", "simopt: 2", "Upgrade simopt-cli."),
    ("kind: flow", "kind: flwo", 'Did you mean "flow"?'),
    ("    noise: 1.4", "\tnoise: 1.4", "does not allow a tab"),
    ("noise: 1.4", "max_rate: 5", 'duplicate key "max_rate", which is on line 21 already.'),
]


@pytest.mark.parametrize(("right", "wrong", "advice"), SLIPS, ids=[slip[1] for slip in SLIPS])
def test_one_slip_gives_one_message_on_its_line(faults, right, wrong, advice):
    line = EXAMPLE[: EXAMPLE.index(right)].count("\n") + 1
    (message,) = faults(EXAMPLE.replace(right, wrong, 1))
    assert message.startswith(f"model.yaml:{line}: ")
    assert advice in message


def test_all_problems_come_at_once_in_the_order_of_the_file(faults):
    text = EXAMPLE.replace("0.95\n", "95\n").replace("uses: {sanded", "uses: {sandd", 1)
    text = text.replace("noise: 1.6", "nosie: 1.6").replace("capacity: 12", "capacity: -1")
    paths = [message.split(": ")[1] for message in faults(text)]
    assert paths == [
        "stocks.sanded.capacity",
        "machines.cut1.uses.sandd",
        "machines.cut1.nosie",
        "demand.cut.probability",
    ]


def test_a_misspelt_metric_gets_a_note(load):
    assert list(load(one_machine(startup={"co2": 1})).model.notes()) == []
    (note,) = load(one_machine(startup={"cots": 5})).model.notes()
    assert '"cots" stands only once' in note


def test_a_percentage_is_a_probability(load):
    assert load(EXAMPLE.replace("0.95\n", "95%\n")).model.demand["cut"].probability == 0.95


def test_noise_needs_a_probability_and_no_noise_does_not(load, faults):
    assert load(one_machine(demand={"per_period": 1})).problem.chances[0].required == 1
    assert "is missing" in faults(one_machine(demand={"per_period": 1}, noise=1))[0]


def test_names_may_be_numbers_words_of_yaml_or_any_script(load):
    text = """
    simopt: 1
    kind: flow
    periods: 1
    stocks: {1: , no: {}, 倉庫: {}}
    machines:
      on: {makes: 1, max_rate: 1}
      Säge Nr. 2: {uses: {no: 1}, makes: 倉庫, max_rate: 1}
    """
    assert [m.name for m in load(text).problem.floor.machines] == ["on", "Säge Nr. 2"]


def test_a_name_that_fits_two_stocks_is_refused(faults):
    halls = {name: {"stocks": {"bin": {}}} for name in ("east", "west")}
    (message,) = faults(flow(1, {}, {"m": {"makes": "bin", "max_rate": 1}}, processes=halls))
    assert '"bin" could be "east.bin" or "west.bin"' in message


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        ("", "expected a model"),
        ("- 1", "found a list"),
        (flow(1, {"a": {}}, {}), "at least one machine"),
        (one_machine(10**9), "above the limit"),
        (one_machine(demand={"probability": 0.5}), "either `cumulative` or `per_period`"),
        (one_machine(demand={"per_period": 1}, stock={"initial": "unlimited"}), "meets any demand"),
    ],
)
def test_models_that_cannot_run(faults, data, advice):
    assert advice in faults(data)[0]
