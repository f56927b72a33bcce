"""A shop's items, simulated minute by minute with lists: slow, and easy to check."""

from types import SimpleNamespace


def is_open(shifts, minute):
    def clock(text):
        return 60 * int(text[:2]) + int(text[3:])

    for shift in shifts or ():
        start, length = clock(shift["from"]), (clock(shift["to"]) - clock(shift["from"])) % 1440
        day, into = divmod(minute - start, 1440)
        if into < (length or 1440) and day + 1 in shift.get("days", [day + 1]):
            return True
    return not shifts


class PlainShop:
    """For models in minutes, with whole numbers, and without heat."""

    def __init__(self, model, plan):
        self.model, self.jobs, self.now, self.items = model, plan["jobs"], 0, []
        self.stations = {
            name: SimpleNamespace(keys=keys, queue=[], inside=[], blocked=[], product=None, ready=0)
            for name, keys in model["stations"].items()
        }
        self.power = []
        for self.now in range(model["horizon"] + 1):
            self.release()
            while self.move() or self.spoil():
                pass
            self.power.append(sum(map(self.draw, self.stations.values())))

    def draw(self, station):
        return station.keys["power"]["busy" if station.inside else "idle"]

    def release(self):
        for j, job in enumerate(self.jobs):
            for number in job["orders"] if job["release"] == self.now else ():
                order = self.model["orders"][number - 1]
                route = self.model["products"][order["product"]]["route"]
                for _ in range(order["quantity"]):
                    item = SimpleNamespace(order=order, job=j, since=self.now, done=None)
                    item.route = [next(iter(visit.items())) for visit in route]
                    item.cleared = item.finish = None
                    self.items.append(item)
                    self.stations[item.route[0][0]].queue.append(item)

    def move(self):
        """Let the first station that can do something do it."""
        for station in self.stations.values():
            moved = False
            while due := [item for item in station.inside if item.done == self.now]:
                self.pass_on(due[0])
                moved = True
            if self.admit(station) or moved:
                return True
        return False

    def pass_on(self, item):
        item.done = None
        if len(item.route) == 1:
            self.leave(item)
            item.finish = self.now
            return
        station = self.stations[item.route[1][0]]
        station.blocked.append(item)
        self.admit(station)

    def leave(self, item):
        inside = self.stations[item.route.pop(0)[0]].inside
        inside[:] = [other for other in inside if other is not item]
        item.since = self.now
        item.cleared = self.now if item.cleared is None else item.cleared
        return item

    def admit(self, station):
        room, moved = station.keys.get("buffer", 10**9), False
        while True:
            while station.blocked and len(station.queue) < room:
                station.queue.append(self.leave(station.blocked.pop(0)))
                moved = True
            line = station.queue or station.blocked
            if not line or not self.may_enter(station, line[0].order["product"]):
                return moved
            item = station.queue.pop(0) if station.queue else self.leave(station.blocked.pop(0))
            item.done, moved = self.now + item.route[0][1], True
            station.inside.append(item)

    def may_enter(self, station, product):
        shifts = station.keys.get("calendar", self.model.get("calendar"))
        if len(station.inside) == station.keys["slots"] or not is_open(shifts, self.now):
            return False
        if station.product not in (None, product):
            time = station.keys.get("changeover", 0)
            time = time.get(station.product, {}).get(product, 0) if isinstance(time, dict) else time
            if time and station.inside:
                return False
            station.ready = max(station.ready, self.now) + time
        station.product = product
        return station.ready <= self.now

    def spoil(self):
        for station in self.stations.values() if self.now < self.model["horizon"] else ():
            limit = station.keys.get("spoils_after", 10**9)
            if station.queue and self.now - station.queue[0].since >= limit:
                item = station.queue.pop(0)
                item.cleared = self.now if item.cleared is None else item.cleared
                return True
        return False

    def metrics(self):
        model, horizon = self.model, self.model["horizon"]
        found = dict.fromkeys(("storage", "lateness", "deviation", "separation"), 0.0)
        for order in model["orders"]:
            costs = model["products"][order["product"]]["costs"]
            ends = [i.finish for i in self.items if i.order is order and i.finish is not None]
            found["storage"] += costs["storage"] * sum(max(order["due"] - t, 0) for t in ends) / 60
            found["lateness"] += (
                costs["lateness"] * sum(max(t - order["due"], 0) for t in ends) / 60
            )
            found["deviation"] += costs["deviation"] * (order["quantity"] - len(ends))
        for j, job in enumerate(self.jobs[1:]):
            left = [horizon if i.cleared is None else i.cleared for i in self.items if i.job == j]
            short = max(left, default=horizon) + model["safety_gap"] - job["release"]
            found["separation"] += max(short, 0) / 60
        power = self.power[:horizon]
        found["energy_kwh"] = sum(power) / 60
        found["peak_kw"] = max(sum(power[t : t + 15]) / 15 for t in range(0, horizon, 15))
        cheap = model["tariffs"]["electricity"]["windows"]
        prices = [0.1 if is_open(cheap, minute) else 0.3 for minute in range(horizon)]
        found["energy"] = sum(kw * price for kw, price in zip(power, prices, strict=True)) / 60
        return found
