import pytest

import simopt_cli
from simopt_cli.algorithms.gvns.operators import Operators, by_halves
from simopt_cli.algorithms.gvns.settings import GvnsSettings
from simopt_cli.kinds.shop.schedule import Job
from simopt_cli.kinds.shop.ticks import HOUR
from simopt_cli.studies.configs import read_config
from tests.builders import means, shop


def in_hours(*rows):
    return [Job(orders, release * HOUR, setup * HOUR) for orders, release, setup in rows]


JOBS = in_hours(((0,), 1, 1), ((1,), 4, 0), ((2,), 10, 1))


@pytest.fixture
def operators(load):
    oven = {"time": 1, "thermal": {"target": 30, "heat_capacity": 1, "max_power": 10}}
    stations, orders = {"m": {"time": 1}, "oven": oven}, [("a", 2), ("b", 4), ("a", 1)]
    data = shop(stations, {"a": ["m", "oven"], "b": ["m"]}, orders, safety_gap=1)
    return Operators(load(data).problem.pace)


def test_switching_keeps_the_pauses_in_their_places(operators):
    assert operators.switch(JOBS, 1, 2, 0) == in_hours(((1,), 1, 0), ((2,), 6, 1), ((0,), 9, 1))


def test_shifting_moves_all_later_jobs_and_keeps_the_sequence(operators):
    assert operators.shift(JOBS, 1, 8 * HOUR) == in_hours(
        ((0,), 1, 1), ((1,), 12, 0), ((2,), 18, 1)
    )
    assert [job.release // HOUR for job in operators.shift(JOBS, 1, -8 * HOUR)] == [1, 1, 7]


def test_merging_makes_room_and_needs_one_product(operators):
    assert operators.merge(JOBS, 0, 2) == in_hours(((0, 2), 1, 1), ((1,), 5, 0))
    assert operators.neighbour(JOBS, "merge", 1, 0) == JOBS


def test_only_thermal_jobs_have_a_set_up_and_never_a_negative_one(operators):
    assert operators.change_setup(JOBS, 1, HOUR) == JOBS
    assert operators.neighbour(JOBS, "setup", 4, 0)[0].setup == 0


def test_positions_come_by_halves():
    assert list(by_halves(8)) == [0, 4, 2, 6, 1, 3, 5, 7]


def test_the_config_holds_table_1():
    assert read_config("gvns-paper").settings == GvnsSettings(polish=False)


def test_it_gains_a_third_as_in_the_paper():
    result = simopt_cli.optimize("bakery", config="gvns-paper")
    assert means(result)["cost"] < (1 - 0.34) * 11_871
