"""Shop models for benchmarks: the bakery over many weeks, and Taillard's flow shops."""

from typing import Any

import yaml

from simopt_cli.files import bundled

# Taillard (1993): the seeds from which the instances follow, and the best makespans known.
TAILLARD = {
    (20, 5): {
        873654221: 1278, 379008056: 1359, 1866992158: 1081, 216771124: 1293, 495070989: 1235,
        402959317: 1195, 1369363414: 1234, 2021925980: 1206, 573109518: 1230, 88325120: 1108,
    },
    (20, 10): {
        587595453: 1582, 1401007982: 1659, 873136276: 1496, 268827376: 1377, 1634173168: 1419,
        691823909: 1397, 73807235: 1484, 1273398721: 1538, 2065119309: 1593, 1672900551: 1591,
    },
    (20, 20): {
        479340445: 2297, 268827376: 2099, 1958948863: 2326, 918272953: 2223, 555010963: 2291,
        2010851491: 2226, 1519833303: 2273, 1748670931: 2200, 1923497586: 2237, 1829909967: 2178,
    },
    (50, 10): {
        1958948863: 2991, 575633267: 2867, 655816003: 2839, 1977864101: 3063, 93805469: 2976,
    },
    (50, 20): {
        1539989115: 3850, 691823909: 3704, 655816003: 3640, 1315102446: 3723, 1949668355: 3611,
    },
}  # fmt: skip


def taillard(jobs: int, machines: int, seed: int) -> dict[str, Any]:
    routes: dict[str, dict[str, int]] = {f"job{j}": {} for j in range(1, jobs + 1)}
    for m in range(1, machines + 1):
        for route in routes.values():
            seed = 16807 * seed % (2**31 - 1)
            route[f"m{m}"] = 1 + 99 * seed // (2**31 - 1)
    return {
        "simopt": 1,
        "kind": "shop",
        "minimize": "makespan",
        "stations": {f"m{m}": {} for m in range(1, machines + 1)},
        "products": {name: {"route": route} for name, route in routes.items()},
        "orders": [{"product": name, "quantity": 1} for name in routes],
    }


def bakery(weeks: int) -> dict[str, Any]:
    """The same orders and prices, week after week."""
    data: dict[str, Any] = yaml.safe_load(bundled.locate("bakery", "models").read_bytes())
    data["horizon"] = 168 * weeks
    data["orders"] = [
        {**order, "due": float(order["due"].split()[0]) + 168 * week}
        for week in range(weeks)
        for order in data["orders"]
    ]
    for window in data["tariffs"]["electricity"]["windows"]:
        window["days"] = [day + 7 * week for week in range(weeks) for day in window["days"]]
    return data
