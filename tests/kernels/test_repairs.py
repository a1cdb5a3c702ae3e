import numpy as np
import pytest

from maintopt.instances.weibull.arrays import to_arrays
from maintopt.kernels.repairs import repair_time, repair_times
from tests.parallel_machines import M, failing
from tests.plain import as_python


@pytest.mark.parametrize(("age", "work", "time"), [(0, 10, 10), (2, 4, 3.2), (10, 4, 9.6)])
def test_repairs_grow_with_the_age(age, work, time):
    # ((age + work)² - age²) / 10
    assert as_python(repair_time)(to_arrays(failing()), M, age, work) == pytest.approx(time)
    assert repair_times(to_arrays(failing()), np.array([age], float), work)[M] == pytest.approx(time)


def test_a_short_job_on_an_old_machine_keeps_its_digits():
    # ((1e9 + 1e-3)² - 1e18) / 10 = 2e5 + 1e-7. Floats near 1e18 are 128 apart.
    assert as_python(repair_time)(to_arrays(failing()), M, 1e9, 1e-3) == pytest.approx(2e5 + 1e-7, rel=1e-14)
