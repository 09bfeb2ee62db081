import math

import reliabkit as rk
from reliabkit.common.arrays import alike, excess, snapped


def test_only_rounding_is_forgiven():
    assert alike(0.1 + 0.2, 0.3)
    assert not alike(1e-300, 0)
    assert not alike(1e300, math.inf)
    assert (excess(0.1 + 0.2, 0.3), excess(0.2, 0.3), excess(math.inf, 1)) == (0, 0, math.inf)
    assert (snapped(0.3 / 0.1), snapped(3 - 1e-9)) == (3, 3 - 1e-9)


def test_a_growth_test_may_end_at_a_failure_whose_time_is_a_sum():
    summed = rk.design.reliability_growth([0.05, 0.1, 0.1 + 0.2], end=0.3)
    typed = rk.design.reliability_growth([0.05, 0.1, 0.3], end=0.3)
    assert str(summed) == str(typed)
