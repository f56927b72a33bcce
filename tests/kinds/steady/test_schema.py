"""Each slip in a steady model gets its line and what would do."""

import pytest

import simopt_cli
from tests.builders import HEAT_SINK, steady

SLIPS = [
    (
        "strength * thickness",
        "strenght * thickness",
        'no name "strenght". Did you mean "strength"?',
    ),
    ("rate: max(strokes, 0)", "rate: max(strokes)", "max takes 2 or more arguments, not 1."),
    ("rate: max(strokes, 0)", "rate: bath_time", 'such as "production.finishing.bath_time"'),
    ("strength * thickness", "stroke_kwh * thickness", "depends on itself: "),
    (
        "{cost: 6 * rate}",
        "{cost: 6 * cost}",
        "depends on itself: supply.case.cost -> supply.case.cost.",
    ),
    ("{cost: 6 * rate}", "{cost: sum(*.rte)}", 'matches "*.rte"'),
    ("{cost: 6 * rate}", "{cost: 6 * rate rate}", "To multiply"),
    ("{cost: 6 * rate}", '{cost: "normal(1, -1)"}', "normal needs sd >= 0."),
    ("uses: {blank: 1}", "uses: {blanks: 1}", 'no process makes "blanks". Did you mean "blank"?'),
    ("uses: {blank: 1}", "uses: {blank: -1}", "must not be negative"),
    ("heat_sink: {rate", "heatsink: {rate", 'Did you mean "heat_sink"?'),
    ("rate: 4, probability: 0.95", "rate: 4", "say how surely"),
    ("roughness <= 1.2", "roughness", "must be a condition"),
    ("roughness <= 1.2", "roughness = 1.2", "Write == to compare"),
    ("{require: roughness <= 1.2}", "roughness <= 1.2", 'write {require: "roughness <= 1.2"}'),
    ("{min: 1, max: 7}", "{min: 8, max: 7}", "must be at least `min`"),
    ("{min: 1, max: 7}", "{min: 1}", "takes `min` and `max`, or `choices`"),
    ("{min: 1, max: 7}", "{min: 1, choices: [1]}", "cannot stand beside"),
    ("minimize: cost", "minimize: costs", 'Did you mean "cost"?'),
]


@pytest.mark.parametrize(("right", "wrong", "advice"), SLIPS, ids=[slip[1] for slip in SLIPS])
def test_one_slip_gives_one_message_on_its_line(faults, right, wrong, advice):
    line = HEAT_SINK[: HEAT_SINK.index(right)].count("\n") + 1
    (message,) = faults(HEAT_SINK.replace(right, wrong, 1))
    assert message.startswith(f"model.yaml:{line}: ")
    assert advice in message


def test_a_comma_that_splits_an_expression_is_named(faults):
    messages = faults(HEAT_SINK.replace("{cost: 6 * rate}", "{cost: max(rate, 0)}"))
    assert all("put the expression in quotes" in message for message in messages)


def test_syntax_names_and_keys_are_reported_together(faults):
    text = HEAT_SINK.replace("6 * rate}", "6 *}").replace("0.08 * rate", "0.08 * rat")
    assert len(faults(text.replace("noise: 1.8", "nois: 1.8"))) == 3


def makers(*uses):
    processes = {f"p{k}": {"makes": "a", "rate": 1, "uses": own} for k, own in enumerate(uses)}
    return steady(
        processes={**processes, "q": {"makes": "b", "rate": 1}}, demand={"a": {"rate": 1}}
    )


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (makers({"b": 1}, {}), "must use the same inputs"),
        (makers({"b": 1}, {"b": 2}), "must use the same inputs"),
        (makers({"a": 1}), '"a" is made of itself'),
        ({**makers({}), "metrics": {"throughput": 1}}, "Choose another name"),
        (steady(makes="a", metrics={"n": 1}), "how fast"),
        (
            steady(parameters={"a": 1}, let={"a": 2}, metrics={"n": 1}),
            "has the name of parameters.a",
        ),
        (steady(), "needs a metric"),
        (steady(makes="a", rate=1, demand={"a": 2}), "write {rate: 2,"),
        (steady(parameters={"a": 1, "b": 2, "a-b": 9}, metrics={"n": "a-b"}), "cannot spell"),
        (
            steady(
                processes={
                    "a.b": {"metrics": {"c": 1}},
                    "a": {"processes": {"b": {"metrics": {"c": 2}}}},
                }
            ),
            "same path",
        ),
    ],
)
def test_models_that_cannot_run(faults, data, advice):
    assert advice in faults(data)[0]


def test_words_of_python_are_ordinary_names(load):
    model = load(
        steady(let={"yield": 2, "lambda": 3, "größe": 4}, metrics={"n": "yield * lambda * größe"})
    )
    assert simopt_cli.simulate(model).metrics["n"].mean == 24


def test_a_name_that_hides_a_metric_gets_a_note(load):
    data = steady(parameters={"cost": 9, "n": 1}, metrics={"cost": 1, "n": "n"})
    (note,) = load(data).model.notes()
    assert '"cost" means parameters.cost' in note


def test_an_idle_control_gets_a_note(load):
    (note,) = load(steady({"x": {"choices": [1]}}, metrics={"n": 1})).model.notes()
    assert '"x" affects no metric' in note


def test_an_algorithm_for_another_kind_is_refused_with_the_right_one():
    with pytest.raises(simopt_cli.InputError, match=r"ihos cannot serve.*Use soda"):
        simopt_cli.optimize("heat-sink", "ihos")
