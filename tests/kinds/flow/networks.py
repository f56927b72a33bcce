"""Hypothesis strategies for floors with every feature, loops and ties included."""

from hypothesis import strategies as st

from tests.builders import flow

tenths = st.integers(1, 60).map(lambda n: n / 10)
small = st.integers(0, 6)

DISTRIBUTIONS = [
    {"dist": "normal", "mean": 0.5, "sd": 1.5},
    {"dist": "uniform", "low": -1, "high": 2},
    {"dist": "triangular", "low": -2, "mode": 0, "high": 1},
    {"dist": "exponential", "rate": 2},
    {"dist": "gamma", "mean": 1, "sd": 0.7},
    {"dist": "lognormal", "mean": 1, "sd": 0.7},
    {"dist": "weibull", "shape": 1.5, "scale": 1},
    {"dist": "empirical", "values": [-1, 0, 0.5, 2]},
]


@st.composite
def curves(draw):
    rates = sorted(draw(st.sets(small, min_size=2, max_size=4)))
    return [[rate, draw(st.integers(0, 40))] for rate in rates]


@st.composite
def floors(draw, noisy=True, most_periods=8, most_machines=5):
    periods = draw(st.integers(1, most_periods))

    def by_period(values):
        return values | st.lists(values, min_size=periods, max_size=periods)

    def some(**keys):
        return draw(st.fixed_dictionaries({}, optional=keys))

    random = st.sampled_from(DISTRIBUTIONS) if noisy else st.nothing()
    amounts = by_period(st.integers(0, 2) | st.sampled_from([0.1, 1.5]) | random)
    charges = st.dictionaries(st.sampled_from(["cost", "co2"]), tenths, max_size=2)
    stocks = {"raw": {"initial": "unlimited"}}
    for k in range(draw(st.integers(1, 4))):
        keys = some(initial=small, capacity=st.integers(6, 12), inflow=amounts, metrics=charges)
        stocks[f"s{k}"] = keys
    names, limited = st.sampled_from(list(stocks)), st.sampled_from(list(stocks)[1:])

    machines = {}
    for k in range(draw(st.integers(1, most_machines))):
        uses = draw(st.dictionaries(names, st.sampled_from([1, 1, 2, 0.5, 0.3]), max_size=3))
        makes = draw(limited)
        shared = st.sampled_from([*uses, makes])
        machines[f"m{k}"] = {
            "uses": uses,
            "makes": makes,
            "max_rate": draw(by_period(st.integers(1, 6) | st.sampled_from([0, 0.5, 2.5]))),
            "metrics": {"cost": draw(curves()), **some(power=curves())},
            **some(
                noise=tenths | random if noisy else st.just({**DISTRIBUTIONS[0], "sd": 0}),
                carry=st.just("all"),
                startup=charges,
                min_rate=st.just(0.5),
                share=st.dictionaries(shared, st.sampled_from([0.3, 0.5, 0.6]), max_size=2),
            ),
        }
    demand = {
        name: {"per_period": draw(amounts), "probability": 0.9, "joint": draw(st.booleans())}
        for name in sorted(draw(st.sets(limited, max_size=2)))
    }
    return flow(periods, stocks, machines, demand=demand, minimize="cost")


@st.composite
def floors_with_plans(draw, **options):
    model = draw(floors(**options))
    plan = {}
    for name, keys in model["machines"].items():
        tops = (
            keys["max_rate"]
            if isinstance(keys["max_rate"], list)
            else [keys["max_rate"]] * model["periods"]
        )
        rates = st.just(0) | small | tenths.map(lambda rate: max(rate, 0.5))
        plan[name] = [min(draw(rates), top) for top in tops]
    return model, plan
