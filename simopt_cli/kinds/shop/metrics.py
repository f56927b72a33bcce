"""What a run of a shop is measured by. Numba compiles these places in."""

NAMES = (
    *("cost", "energy", "storage", "lateness", "deviation", "separation"),
    *("makespan", "energy_kwh", "peak_kw", "co2_kg"),
    *("late_items", "missing_items", "unpriced_items"),
)
COST, ENERGY, STORAGE, LATENESS, DEVIATION, SEPARATION = range(6)
MAKESPAN, ENERGY_KWH, PEAK_KW, CO2_KG, LATE_ITEMS, MISSING_ITEMS, UNPRICED_ITEMS = range(6, 13)
