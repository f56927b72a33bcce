"""Rough figures for how an order passes through an empty shop, from which plans are laid out."""

import math

import numpy as np

from simopt_cli.core.arrays import record
from simopt_cli.kinds.shop.building import cold_start
from simopt_cli.kinds.shop.plant import Plant
from simopt_cli.kinds.shop.ticks import DAY, HOUR, LONGEST, MINUTE, NEVER, OPEN_END, QUARTER, SECOND

# `width` is how long an order occupies its first station, and `span` how long it is in the shop.
# `earliest` is on the grid. `setup` is ample for a cold start.
PACE = record(indices="product", ints="thermal width span earliest stated_earliest due setup")


class Pace:
    def __init__(self, plant: Plant) -> None:
        model, stations = plant.model, list(plant.model.stations.values())
        self.grid = MINUTE if plant.thermal else _grid(plant)
        self.gap = 0 if model.safety_gap is None else model.ticks(model.safety_gap)
        self.orders = np.zeros(len(plant.orders), PACE)
        cold = max(cold_start(model, station) for station in stations)
        ample = self.up(min(1.25 * cold * HOUR, DAY if math.isinf(cold) else LONGEST), QUARTER)
        for row, order, stated in zip(self.orders, plant.orders, model.orders, strict=True):
            steps = plant.steps[order["first_step"] :][: order["steps"]]
            slots, times = plant.stations["slots"][steps["station"]], steps["time"].astype(float)
            rounds = -(-order["quantity"] // slots)
            row["product"], row["due"] = steps["product"][0], order["due"]
            row["thermal"] = plant.stations["node"][steps["station"]].any()
            row["width"] = min(rounds[0] * times[0], LONGEST)
            row["span"] = min(times.sum() + ((rounds - 1) * times).max(), LONGEST)
            row["stated_earliest"] = model.ticks(stated.earliest)
            row["earliest"] = self.up(row["stated_earliest"])
            row["setup"] = ample * row["thermal"]
        self.longest_setup = 2 * ample

        dues = self.orders["due"][self.orders["due"] < NEVER]
        serial = (self.orders["span"] + self.orders["setup"]).sum(dtype=float)
        serial += self.gap * len(self.orders)
        varies = len(plant.series.lengths) > 1 or bool(plant.stations["shift"].any())
        after = max(dues.max(initial=0), self.orders["earliest"].max()) + serial + 7 * DAY * varies
        # The latest release that is worth a look.
        self.latest = self.up(min(after, LONGEST) if plant.horizon == OPEN_END else plant.horizon)
        self.timed = _is_timed(plant, self)

    def up(self, ticks: float, grid: int = 0) -> int:
        grid = grid or self.grid
        return -(-math.ceil(ticks) // grid) * grid


def _grid(plant: Plant) -> int:
    """Minutes or seconds, unless the model's own times are finer."""
    model = plant.model
    stated = [model.safety_gap or 0, *(t or 0 for o in model.orders for t in (o.due, o.earliest))]
    ticks = [*plant.steps["time"].tolist(), *map(model.ticks, stated), *plant.changeovers.ravel()]
    common = math.gcd(*ticks, *plant.stations["changeover"].tolist(), MINUTE)
    typical = float(np.median(plant.steps["time"]))
    if common >= SECOND:
        return common if typical >= 5 * common or not model.noisy else SECOND
    return SECOND if typical >= 100 * SECOND else max(common, 1000)


def _is_timed(plant: Plant, pace: Pace) -> bool:
    """Whether holding a job back can ever help. In a plain flow shop it cannot."""
    model = plant.model
    routes = {tuple(at for at, _ in model.routes[product]) for product in model.ordered}
    in_line = len(routes) == 1 and all(len(set(route)) == len(route) for route in routes)
    plain = plant.stations["plain"].all() and (plant.stations["slots"] == 1).all()
    shortest = [(o.metric, o.maximize) for o in model.objectives] == [("makespan", False)]
    free = not (model.constraints or pace.orders["earliest"].any())
    return not (in_line and plain and shortest and free)
