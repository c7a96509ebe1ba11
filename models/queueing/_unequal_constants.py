"""Printed by benchmarks/unequal_fit.py: do not edit. `_unequal_terms` explains the names."""

HORIZONS = {
    "loads_scale": 1.548,
    "loads_power": 0.808,
    "unit_scale": 0.390,
    "unit_power": 0.600,
    "queue_scale": 0.309,
    "queue_power": 0.832,
    "giving_up": 0.237,
}
TERMS: dict[str, dict[str, float]] = {
    "wait_odds": {
        "length_overtaking light_load overtaking_load": 0.385,
        "length_variance heavy_load held_by_abandonment": -0.661,
        "length_variance large_pool light_load": 0.226,
        "length_waiting short_line own_class_in_order": -0.158,
        "length_waiting small_pool held_by_abandonment": 1.221,
    },
    "time_unit": {
        "length_found_ahead large_pool long_wait": -0.143,
        "length_variance overtaking_load share_overtaken": 0.153,
        "length_variance small_pool held_by_abandonment": -0.392,
        "length_variance extra_work_delaying large_pool slow_line": 2.147,
        "length_waiting large_pool light_load": 0.103,
        "length_waiting quick_line wait_behind_lower": -0.802,
        "length_waiting slow_line held_by_abandonment": 0.258,
    },
    "load_ahead": {
        "extra_work_ahead extra_work_delaying slow_line slow_line": 1.738,
        "length_found_ahead overtaking_load overtaking_load": -1.184,
        "length_overtaking small_pool large_pool": 1.518,
    },
    "spare_capacity": {
        "extra_work_delaying overtaking_load held_by_abandonment": 3.385,
        "length_variance length_overtaking share_overtaken own_class_in_order": 2.426,
        "length_waiting large_pool heavy_load": -0.127,
        "length_waiting large_pool held_by_abandonment": 0.607,
        "length_waiting overtaking_load overtaking_load": 0.160,
        "length_waiting quick_line held_by_abandonment": -2.969,
        "length_waiting length_waiting short_line": -0.450,
    },
    "clock_bend": {
        "extra_work_delaying slow_line own_class_in_order": 2.405,
        "extra_work_delaying slow_line wait_behind_lower": -2.158,
        "length_found_ahead large_pool short_line": -2.363,
        "length_found_ahead quick_line short_wait": 1.633,
        "length_overtaking small_pool quick_line": 1.825,
        "length_overtaking small_pool short_patience": -2.684,
        "length_variance follows_whole_queue short_patience": -0.342,
        "length_variance slow_line quick_line": 2.366,
        "length_variance length_variance large_pool large_pool": -1.333,
        "length_variance length_waiting slow_line quick_line": -1.652,
    },
}
