"""Plans as files: what is read, and what is refused."""

import json

import pytest

import simopt_cli
from tests.builders import flow

SAW = {"makes": "boards", "max_rate": [6, 6, 0], "min_rate": 1, "noise": 1}
MODEL = flow(3, {"boards": {}}, {"saw": SAW, "=Säge": {"makes": "boards", "max_rate": 9}})
PLAN = {"saw": [1.25, 6, 0], "=Säge": [0, 2.5, 3]}


@pytest.fixture
def read(load, write):
    def read(content, name, **overrides):
        model = load(MODEL, overrides=overrides)
        return simopt_cli.simulate(model, write(content, name), replications=2).plan

    return read


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (json.dumps(PLAN, indent="\t"), "plan.json"),
        (json.dumps({"format": 1, "plan": PLAN}), "result.json"),
        (PLAN, "plan.yaml"),
        ("period,saw,'=Säge\n1,1.25,0\n2,6,2.5\n3,0,3\n", "plan.csv"),
        ("saw,=Säge\n1.25,0\n6,2.5\n0,3", "plan.txt"),
        (
            "Week 12;;\r\n;;\r\nPeriod;=SÄGE; Saw \r\n3;3;0\r\n2;2,5;6\r\n1;0;1,250\r\n".encode(
                "cp1252"
            ),
            "p.csv",
        ),
        ("period\tsaw\t=Säge\n1\t1.25\t0\n2\t6\t2.5\n3\t0\t3\n".encode("utf-16"), "plan.tsv"),
    ],
)
def test_every_form_gives_the_same_plan(read, content, name):
    assert read(content, name) == PLAN


@pytest.mark.parametrize("name", ["plan.csv", "result.json"])
def test_what_is_written_reads_back_exactly(load, tmp_path, name):
    model, plan = load(MODEL), {**PLAN, "saw": [4 / 3, 6, 0]}
    simopt_cli.save(simopt_cli.simulate(model, plan, replications=2), "out")
    assert simopt_cli.simulate(model, tmp_path / "out" / name, replications=2).plan == plan


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "1,7,0\n2,6,1\n3,0,1",
            'plan.csv:2: column "saw": the rate 7 in period 1 is above `max_rate`, 6.',
        ),
        (
            "1,1,0\n2,6,1\n3,1,1",
            'plan.csv:4: column "saw": the rate 1 in period 3 is above `max_rate`, 0',
        ),
        ("1,0.5,0\n2,6,1\n3,0,1", "below `min_rate`"),
        ("1,-1,0\n2,6,1\n3,0,1", "is negative"),
        ("1,,0\n2,6,1\n3,0,1", "Give 0 where the machine is off"),
        ("1,fast,0\n2,6,1\n3,0,1", 'expected a number, found "fast"'),
        ("1,1,0\n3,0,1", "no row for period 2"),
        ("1,1,0\n1,1,0\n2,6,1\n3,0,1", 'plan.csv:3: column "period": period 1 has a row already'),
        ("1,1,5,0\n2,6,1\n3,0,1", "stands in no named column"),
        ('1,"1,250",0\n2,6,1\n3,0,1', "may be a decimal or thousands"),
    ],
)
def test_a_bad_table_is_refused_at_its_cell(read, rows, message):
    with pytest.raises(simopt_cli.InputError) as refusal:
        read("period,saw,=Säge\n" + rows, "plan.csv")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {"sav": [0, 0, 0], "=Säge": [0, 0, 0]},
            'plan.json:2: sav: no machine "sav". Did you mean "saw"?',
        ),
        ({"saw": [0, 0, 0]}, 'no rates for "=Säge"'),
        ({**PLAN, "saw": [1, 1]}, "expected 3 rates, found 2"),
        ([1, 2], "found a list"),
        ({"format": 2, "plan": PLAN}, "Upgrade"),
    ],
)
def test_bad_data_is_refused(read, data, message):
    with pytest.raises(simopt_cli.InputError) as refusal:
        read(json.dumps(data, indent=1), "plan.json")
    assert message in str(refusal.value)


def test_a_plan_must_leave_the_headroom(read):
    with pytest.raises(simopt_cli.InputError, match=r"above 4\.35515, the most that `headroom`"):
        read(PLAN, "plan.yaml", **{"machines.saw.headroom": 0.95})
