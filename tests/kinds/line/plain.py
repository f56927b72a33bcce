"""A line in SimPy, with a process for each part. It shares only its draws with the kernels."""

import itertools
from collections import Counter

import simpy


class PlainLine:
    def __init__(self, stations, arrivals, warm_up, horizon):
        """Times are functions of a draw's number, and for failures of the server's number too."""
        self.env = env = simpy.Environment()
        self.stations, self.first, self.last = stations, warm_up, horizon
        self.sums, self.entries, self.blocked = Counter(), {}, {}
        self.started = [itertools.count() for _ in stations]
        self.idle, self.room = [simpy.Store(env) for _ in stations], []
        for s, own in enumerate(stations):
            places = 0 if s == 0 and arrivals is None else own["buffer"]
            self.room.append(simpy.Resource(env, own["servers"] + places))
            for v in range(own["servers"]):
                self.idle[s].put({"number": v, "failures": 0, "left": own["uptime"](v, 0)})
        env.process(self.feed() if arrivals is None else self.arrive(arrivals))
        env.run(horizon)
        for entered in self.entries.values():
            self.add("part_time", entered, horizon)
        for s, since in self.blocked.values():
            self.add((s, "blocked"), since, horizon)

    def add(self, name, start, end):
        self.sums[name] += max(min(end, self.last) - max(start, self.first), 0)

    def count(self, name, amount=1):
        self.sums["all", name] += amount
        self.sums[name] += amount * (self.env.now >= self.first)

    def feed(self):
        for number in itertools.count():
            yield (place := self.room[0].request())
            self.count("arrived")
            self.env.process(self.part(number, place))

    def arrive(self, gap):
        for number in itertools.count():
            yield self.env.timeout(gap(number))
            self.count("arrived")
            if self.room[0].count < self.room[0].capacity:
                self.env.process(self.part(number, self.room[0].request()))
            else:
                self.count("lost")

    def part(self, name, place):
        env = self.env
        self.entries[name] = entered = env.now
        for s, own in enumerate(self.stations):
            server = yield self.idle[s].get()
            number = next(self.started[s])
            yield from self.work(s, server, own["time"](number))
            scrapped, following = own["scraps"](number), None
            if not scrapped and s + 1 < len(self.stations):
                self.blocked[name] = s, env.now
                yield (following := self.room[s + 1].request())
                self.add((s, "blocked"), self.blocked.pop(name)[1], env.now)
            self.idle[s].put(server)
            self.room[s].release(place)
            place = following
            if scrapped:
                break
        self.add("part_time", self.entries.pop(name), env.now)
        self.count("scrapped" if scrapped else "left")
        self.count("system_time", 0 if scrapped else env.now - entered)

    def work(self, s, server, needed):
        own = self.stations[s]
        while server["left"] < needed:
            needed -= server["left"]
            yield from self.spend((s, "working"), server["left"])
            yield from self.spend((s, "down"), own["repair"](server["number"], server["failures"]))
            server["failures"] += 1
            server["left"] = own["uptime"](server["number"], server["failures"])
        server["left"] -= needed
        yield from self.spend((s, "working"), needed)

    def spend(self, name, time):
        self.add(name, self.env.now, self.env.now + time)
        yield self.env.timeout(time)
