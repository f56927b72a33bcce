"""One run of a shop, from event to event, and its metrics."""

from typing import Any, NamedTuple

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Ints, Records, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.variates import Laws
from simopt_cli.kinds.shop import agenda, meter, stations
from simopt_cli.kinds.shop import metrics as m
from simopt_cli.kinds.shop.layout import Shop
from simopt_cli.kinds.shop.ticks import HOUR, LONGEST, NEVER, OPEN_END, QUARTER, WEEK


@kernel
def simulate(shop: Shop, plan: Records, times: Ints, metrics: Floats) -> None:
    """At one instant, switching on comes first, then releases, then the stations in their order."""
    run, jobs = shop.run[0], _reset(shop, plan)
    switched = released = now = 0
    meter.open_window(shop, 0)
    while True:
        switch = shop.jobs[shop.switches[switched]].switch_on if switched < jobs else NEVER
        release = shop.jobs[released].release if released < jobs else NEVER
        now = min(switch, release, run.window_end, run.horizon + 1)
        while agenda.next_time(shop.agenda) < now:
            s, time = agenda.next_station(shop.agenda), agenda.next_time(shop.agenda)
            stations.serve(shop, times, s, time)

        if now > run.horizon or (released == jobs and _has_ended(shop, now)):
            break
        if now == run.window_end:
            meter.close_window(shop, now)
            meter.open_window(shop, now)
            for s in range(len(shop.stations)):
                if shop.stations[s].node:  # Its zone has changed, and so has its state event.
                    stations.wake(shop, s, now)
        elif now == switch:
            _switch_on(shop, plan, shop.switches[switched], now)
            switched += 1
        else:
            _release(shop, plan, released, now)
            released += 1

    run.end = run.horizon
    if run.horizon == OPEN_END:
        run.end = max(run.last_gone, run.last, run.window_start)
    meter.close_window(shop, run.end)
    _measure(shop, jobs, metrics)


@inlined
def _has_ended(shop: Shop, now: int) -> bool:
    """Without a horizon: whether all items are gone, or stuck for good.

    A station that cannot reach its target gets a week for its zone to change that.
    """
    run = shop.run[0]
    if run.horizon != OPEN_END or agenda.next_time(shop.agenda) < NEVER:
        return False
    waits_for_heat = run.open_items and run.zones and len(shop.nodes) > run.zones + 1
    return bool(not waits_for_heat or now > run.last + WEEK)


@inlined
def _reset(shop: Shop, plan: Records) -> int:
    """Returns the number of jobs."""
    shop.run[0] = shop.first_run[0]
    for s in range(len(shop.stations)):
        shop.stations[s] = shop.first_stations[s]
    for n in range(len(shop.nodes)):
        shop.nodes[n] = shop.first_nodes[n]
    for c in range(len(shop.carriers)):
        carrier = shop.carriers[c]
        carrier.window = carrier.kwh = carrier.cost = carrier.co2 = 0.0
    agenda.clear(shop.agenda)

    jobs = 0
    for k in range(len(plan)):
        entry, outcome = plan[k], shop.outcomes[k]
        outcome.finished = outcome.late = outcome.scrapped = outcome.finish = 0
        outcome.hours_early = outcome.hours_late = 0.0
        if not entry.joined:
            job = shop.jobs[jobs]
            job.first, job.release, job.uncleared = k, entry.release, 0
            job.switch_on = max(entry.release - entry.setup, 0)
            place = jobs
            while place and shop.jobs[shop.switches[place - 1]].switch_on > job.switch_on:
                shop.switches[place] = shop.switches[place - 1]
                place -= 1
            shop.switches[place] = jobs
            jobs += 1
        shop.jobs[jobs - 1].end = k + 1
        shop.jobs[jobs - 1].uncleared += shop.orders[entry.order].quantity
    return jobs


@inlined
def _switch_on(shop: Shop, plan: Records, j: int, now: int) -> None:
    job = shop.jobs[j]
    if len(shop.nodes) > shop.run[0].zones + 1:
        stations.announce(shop, shop.orders[plan[job.first].order].first_step, job.uncleared, now)


@inlined
def _release(shop: Shop, plan: Records, j: int, now: int) -> None:
    run, job = shop.run[0], shop.jobs[j]
    s = shop.steps[shop.orders[plan[job.first].order].first_step].station
    for k in range(job.first, job.end):
        order = shop.orders[plan[k].order]
        for number in range(order.quantity):
            run.items += 1
            item = shop.items[run.items]
            item.step, item.order, item.job = order.first_step, plan[k].order, j
            item.draw = order.first_draw + number * order.steps
            stations.enqueue(shop, shop.stations[s], run.items, now)
    run.last = now
    stations.wake(shop, s, now)


@inlined
def _measure(shop: Shop, jobs: int, metrics: Floats) -> None:
    run = shop.run[0]
    for k in range(len(metrics)):
        metrics[k] = 0.0
    for o in range(len(shop.orders)):
        order, outcome = shop.orders[o], shop.outcomes[o]
        missing = order.quantity - outcome.finished
        metrics[m.STORAGE] += order.storage * outcome.hours_early
        metrics[m.LATENESS] += order.lateness * outcome.hours_late
        metrics[m.DEVIATION] += order.deviation * missing
        metrics[m.LATE_ITEMS] += outcome.late
        metrics[m.MISSING_ITEMS] += missing
        metrics[m.UNPRICED_ITEMS] += missing * order.unpriced
    for j in range(jobs - 1 if run.safety_gap >= 0 else 0):
        cleared = run.end if shop.jobs[j].uncleared else shop.jobs[j].cleared
        metrics[m.SEPARATION] += max(cleared + run.safety_gap - shop.jobs[j + 1].release, 0) / HOUR
    for c in range(len(shop.carriers)):
        metrics[m.ENERGY] += shop.carriers[c].cost
        metrics[m.ENERGY_KWH] += shop.carriers[c].kwh
        metrics[m.CO2_KG] += shop.carriers[c].co2
    metrics[m.PEAK_KW] = max(run.peak, run.quarter_kwh * (HOUR / QUARTER))
    never = LONGEST if run.horizon == OPEN_END else run.end  # Or a deadlock would be the quickest.
    metrics[m.MAKESPAN] = (never if run.open_items else run.last_gone) / run.unit
    metrics[m.COST] = (
        run.w_energy * metrics[m.ENERGY]
        + run.w_storage * metrics[m.STORAGE]
        + run.w_lateness * metrics[m.LATENESS]
        + run.w_deviation * metrics[m.DEVIATION]
        + run.w_separation * metrics[m.SEPARATION]
    )


@kernel
def draw_times(shop: Shop, laws: Laws, seed: Any, times: Ints) -> None:
    """An item's time depends on its order, its number and the station, and never on the plan."""
    run = shop.first_run[0]
    for o in range(len(shop.orders)):
        order = shop.orders[o]
        for k in range(order.steps):
            step = shop.steps[order.first_step + k]
            law = laws.rows[step.law]
            key = variates.bits_at(variates.stream_of(law, seed), o)
            for number in range(order.quantity):
                time = step.time
                if law.family != variates.CONSTANT:
                    value = variates.variate(law, laws.observations, variates.bits_at(key, number))
                    time = round(min(max(time + run.stretch * (value * run.unit - time), 0), NEVER))
                times[order.first_draw + number * order.steps + k] = time


class Sums(NamedTuple):
    """Details, summed over replications."""

    orders: Floats  # [order, finished, late, scrapped, hours early, hours late, finish, any done]
    jobs: Floats  # [job, finish, any done]
    stations: Floats  # [station, ticks busy, items done, items scrapped]
    nodes: Floats  # [node, heat added, heat removed, lowest, highest]
    carriers: Floats  # [carrier, kWh, cost, CO2]
    end: Floats


@kernel
def add_details(shop: Shop, plan: Records, sums: Sums) -> None:
    """Of the run that has just ended."""
    end, job, finish = shop.run[0].end, -1, -1
    for k in range(len(plan)):
        outcome, row = shop.outcomes[plan[k].order], sums.orders[plan[k].order]
        row[0] += outcome.finished
        row[1] += outcome.late
        row[2] += outcome.scrapped
        row[3] += outcome.hours_early
        row[4] += outcome.hours_late
        row[5] += outcome.finish
        row[6] += outcome.finished > 0
        if not plan[k].joined:
            job, finish = job + 1, -1
        finish = max(finish, outcome.finish if outcome.finished else -1)
        if finish >= 0 and k + 1 == shop.jobs[job].end:
            sums.jobs[job, 0] += finish
            sums.jobs[job, 1] += 1
    for s in range(len(shop.stations)):
        station = shop.stations[s]
        sums.stations[s, 0] += station.busy + (end if station.inside else 0)
        sums.stations[s, 1] += station.done
        sums.stations[s, 2] += station.scrapped
    for n in range(len(shop.nodes)):
        sums.nodes[n, 0] += shop.nodes[n].all_heated
        sums.nodes[n, 1] += shop.nodes[n].all_cooled
        sums.nodes[n, 2] += shop.nodes[n].lowest
        sums.nodes[n, 3] += shop.nodes[n].highest
    for c in range(len(shop.carriers)):
        sums.carriers[c, 0] += shop.carriers[c].kwh
        sums.carriers[c, 1] += shop.carriers[c].cost
        sums.carriers[c, 2] += shop.carriers[c].co2
    sums.end[0] += end


@kernel
def replicate(
    shop: Shop, plan: Records, laws: Laws, seeds: Seeds, times: Ints, values: Floats, sums: Sums
) -> None:
    """`values` gets the metrics, by replication."""
    for r in range(len(seeds)):
        if len(times):
            draw_times(shop, laws, seeds[r], times)
        simulate(shop, plan, times, values[r])
        add_details(shop, plan, sums)
