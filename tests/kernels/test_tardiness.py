import numpy as np

from maintopt.kernels.tardiness import least_tardiness


def test_each_set_of_jobs_gets_its_best_order_from_each_start():
    table = least_tardiness(
        duration=np.array([2.0, 3.0]),
        due=np.array([2.0, 3.0]),
        weight=np.array([1.0, 2.0]),
        starts=np.array([0.0, 1.0]),
    )
    assert table[0b00].tolist() == [0, 0]
    # Alone, a job is on time from 0, and an hour late from 1.
    assert table[0b01].tolist() == [0, 1]
    assert table[0b10].tolist() == [0, 2]
    # The heavier job goes first. From 0 that costs 0 + 1 × 3, and not 2 × 2. From 1 it costs 2 × 1 + 1 × 4, and not 1 + 2 × 3.
    assert table[0b11].tolist() == [3, 6]
