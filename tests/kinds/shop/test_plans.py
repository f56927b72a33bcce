import re
from pathlib import Path

import pytest

import simopt_cli
from tests.builders import ROOT, jobs, means, shop

ORDERS = [("a", 2), ("a", 3), {"product": "b", "earliest": 4}]
MODEL = shop({"m": {"time": 1}}, {"a": ["m"], "b": ["m"]}, ORDERS)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (jobs(([1, 2], 0)), 'no job has order 3 (1 of "b")'),
        (jobs(([1, 2], 0), (2, 1), (3, 4)), 'order 2 (3 of "a") is in job 1 already'),
        (jobs(([1, 2, 1], 0), (3, 4)), 'order 1 (2 of "a") is in job 1 already'),
        (jobs(([1, 3], 4), (2, 5)), "a job holds one product"),
        (jobs(([0, 1], 0), (3, 4)), "no order 0. They count from 1 to 3"),
        (jobs(([], 0), ([1, 2], 0), (3, 4)), "needs at least one order"),
        (jobs(([1, 2], 5), (3, 4)), "4 is before the previous job's 5"),
        (jobs(([1, 2], 0), (3, 3)), "3 is before 4, the earliest for order 3"),
        (jobs(([1, 2], 0, -1), (3, 4)), "jobs.1.setup: must lie between 0"),
        (jobs(([1, 2],), (3, 4)), "jobs.1.release: is missing"),
        ({"jobs": [{"orders": [1, 2], "release": 0, "set_up": 1}]}, 'Did you mean "setup"?'),
        ({"m": [1]}, 'expected {"jobs"'),
    ],
)
def test_a_bad_plan_is_refused_by_name(load, plan, message):
    with pytest.raises(simopt_cli.InputError, match=re.escape(message)):
        simopt_cli.simulate(load(MODEL), plan=plan)


def test_a_plan_comes_back_from_its_table_and_from_a_spreadsheet(write):
    plan = simopt_cli.simulate("bakery", plan=ROOT / "tests/data/bakery-with-mistakes.json").plan
    for job in plan["jobs"]:
        job["release"] += 1 / 60
    result = simopt_cli.simulate("bakery", plan=plan)
    simopt_cli.save(result, "out")
    text = Path("out/plan.csv").read_text()
    assert text.startswith("job,product,orders,quantity,switch_on,release,finish\n1,frozen,3 4,40,")
    rounded = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.9g}", text)
    german = rounded.replace(",", ";").replace(".", ",").replace("switch_on", "Switch-on")
    for path in ("out/plan.csv", "out/result.json", write(german, "german.csv")):
        again = simopt_cli.simulate("bakery", plan=path)
        assert (again.plan, again.metrics) == (result.plan, result.metrics)


def test_an_edited_table_is_read_by_its_orders_and_times(load, write):
    table = "job,product,orders,quantity,switch_on,release,finish\n2,b,3,1,4,4,\n1,a,2 1,9,5,6,1\n"
    result = simopt_cli.simulate(load(MODEL), plan=write(table, "plan.csv"))
    assert result.plan == jobs(([3], 4, 0), ([2, 1], 6, 1))
    assert result.plan_table.rows == [(1, "b", "3", 1, 4, 4, 5), (2, "a", "2 1", 5, 5, 6, 11)]
    for old, new, message in (
        ("9,5,6", "9,7,6", 'plan.csv:3: column "switch_on": is after the job\'s release'),
        ("2,b", "2,a", 'order 3 (1 of "b") is not for "a"'),
        ("release", "start", 'expected one column "release"'),
    ):
        with pytest.raises(simopt_cli.InputError, match=re.escape(message)):
            simopt_cli.simulate(load(MODEL), plan=write(table.replace(old, new), "plan.csv"))


def test_the_schedule_by_due_date_is_the_reference_one():
    reference = simopt_cli.simulate("bakery", plan=ROOT / "tests/data/bakery-by-due-date.json")
    assert simopt_cli.simulate("bakery").plan == reference.plan


def test_the_schedule_by_due_date_keeps_the_gap_across_shifts(load):
    keys = {"safety_gap": 1, "calendar": [{"from": "08:00", "to": "12:00"}]}
    result = simopt_cli.simulate(load({**MODEL, **keys}))
    assert [job["release"] for job in result.plan["jobs"]] == [0, 11, 35]
    assert means(result)["separation"] == 0


def test_late_and_scrapped_items_are_said_plainly():
    result = simopt_cli.simulate("bakery", plan=ROOT / "tests/data/bakery-with-mistakes.json")
    said = " ".join(result.notes)
    counts = [int(n) for n in re.findall(r"(\d+) items are (?:scrapped|not finished)", said)]
    assert sum(counts) * 400 == means(result)["deviation"]
    assert "cut into the safety gap, by 0.7 h" in said
    rushed = simopt_cli.load("bakery", overrides={"orders.1.due": 1})
    assert re.search(
        r"\d+ items are late: \d+ of order 1", " ".join(simopt_cli.simulate(rushed).notes)
    )


def test_a_time_may_be_written_as_the_summary_prints_it(load, write):
    model = load(shop({"m": {"time": 1}}, {"p": ["m"], "Q": ["m"]}, [("p", 1)]))
    result = simopt_cli.simulate(model, write("orders,release\n1,day 2 06:30\n", "plan.csv"))
    assert result.plan["jobs"][0]["release"] == 30.5
    with pytest.raises(simopt_cli.InputError, match='not for "q"'):
        simopt_cli.simulate(model, write("product,orders,release\nq,1,0\n", "plan.csv"))
