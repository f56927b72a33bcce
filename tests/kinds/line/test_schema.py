import pytest

from tests.builders import exponential, line

RANGE = {"min": 1, "max": 2}


def test_decisions_are_named_by_their_paths_and_read_units(load):
    time = {"dist": "normal", "mean": {"min": "30 s", "max": "2 min", "step": "30 s"}, "sd": "6 s"}
    oven = {"time": RANGE, "servers": RANGE, "buffer": {"choices": [0, 5]}}
    oven["breakdowns"] = {"uptime": exponential(RANGE), "repair": 1}
    model = load(line({"m": {"time": time, "repeat": 2}, "oven": oven}, exponential(RANGE))).model
    assert list(model.ranges) == [
        *("arrivals.mean", "m_1.time.mean", "m_2.time.mean", "oven.time", "oven.servers"),
        *("oven.buffer", "oven.breakdowns.uptime.mean"),
    ]
    assert model.ranges["m_2.time.mean"].bounds == (0.5, 2)
    assert model.ranges["oven.servers"].step == 1


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (line([1], "saturate"), 'Did you mean "saturated"?'),
        (line([1], None), "or `saturated`, found nothing"),
        (line([1], 0), "arrivals: needs a mean above 0"),
        (line([{"min": 0, "max": 1}]), "m1.time: needs a mean above 0"),
        (line([1], 1e-9), "Is the unit right?"),
        (line([1], warm_up="2 d"), "must end before the horizon"),
        (line([-1]), "m1.time: must be at least 0"),
        (line([{"time": 1, "servers": {"min": 0, "max": 2}}]), "servers: must be at least 1"),
        (line([{"time": 1, "buffer": {"min": 0, "max": 2.5}}]), "buffer.max: expected a whole"),
        (line([{"time": 1, "scrap": 5}]), "Write 0.05 or 5%"),
        (line([{"time": 1, "bufer": 5}]), 'Did you mean "buffer"?'),
        (line([exponential({"min": 2, "max": 1})]), "time.mean.max: must be at least `min`"),
        (line([exponential({"min": 0, "max": 1})], 1), "time.mean: must be above 0"),
        (line([{"dist": "uniform", "low": RANGE, "high": 1.5}]), "high: must be at least `low`"),
        (line([{"time": 1, "breakdowns": {"uptime": 0, "repair": 1}}]), "uptime: is too short"),
        (line({"a": {"time": 1, "repeat": 2}, "a_2": 1}), '"a" gives a station "a_2" already'),
        (line([{"time": 1, "repeat": 10**9}]), "repeat: must be at most 10000"),
        (line([1], metrics={"a": "b", "b": "a + 1"}), "needs itself"),
        (line([1], metrics={"wip": "1"}), "this name is taken"),
        (line([1], metrics={"a": "thruput"}), 'Did you mean "throughput"?'),
        (line([1], constraints={"c": {"require": "sum(*.buffer) < 3"}}), "no decision or stated"),
        (line([RANGE], minimize="m1.time"), "Give it a name under `metrics`"),
        (line([1], metrics={"a": "m1.servers"}), "has only its default"),
        (line([1], "unlimited"), 'Did you mean "saturated"?'),
        (line([1], minimize="cost"), 'no metric "cost"'),
    ],
)
def test_slips(faults, data, said):
    (fault,) = faults(data)
    assert said in fault
