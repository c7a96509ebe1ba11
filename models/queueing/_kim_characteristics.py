"""Kim's generating function, from his equations 6 and 7.

Equation 7 is solved along its characteristics. V is the change in F as z moves along p_i·z_i, which is the
derivative that equation 6 asks for. With s = λ − Σλ_j·F_j and d_i = −B_i*'(s)·Σλ_j·V_j:

    F_i' = p_i(B_i*(s) − F_i),   F(0) = z
    V_i' = p_i(d_i − V_i),       V_i(0) = p_i·z_i
    Π(z) = (1 − ρ)(1 + ∫ Σ(λ_i/λ)·d_i du)
"""

from collections.abc import Sequence

import numpy as np

from queueing.arrays import AccuracyError, Complexes, Floats
from queueing.service import Service

_LEAST_IDLE = 0.99e-4  # Nearer to saturation, rounding in 1 − B* stalls the solver.


def along_characteristics(
    z: Complexes, rates: Floats, services: Sequence[Service], p: Floats, idle: float
) -> complex:
    """Π(z), where the least weight in `p` is 1 and `idle` is 1 − ρ."""
    from scipy.integrate import solve_ivp

    if idle < _LEAST_IDLE:
        raise AccuracyError("the generating function cannot be computed to 1e-8 at a load above 0.9999")
    classes, shares = len(rates), rates / rates.sum()
    # The state is 1 − F, V and the integral, as pairs of reals because the stiff solver takes no complex.
    first, second = slice(classes), slice(classes, -1)

    def slopes(_: float, packed: Floats) -> Floats:
        state = np.ascontiguousarray(packed).view(complex)
        s = complex(rates @ state[first])
        transforms = np.array([service.transform(s) for service in services])
        d = -(rates @ state[second]) * np.array([service.transform_slope(s) for service in services])
        change = (p * (1 - transforms - state[first]), p * (d - state[second]), [shares @ d])
        return np.concatenate(change).view(float)

    def jacobian(_: float, packed: Floats) -> Floats:
        # Differences drown in rounding as F nears 1. V's dependence on F is left out: it only slows Newton.
        s = complex(rates @ np.ascontiguousarray(packed).view(complex)[first])
        coupling = -np.outer([service.transform_slope(s) for service in services], rates)
        matrix = np.zeros((2 * classes + 1, 2 * classes + 1), dtype=complex)
        matrix[first, first] = matrix[second, second] = p[:, None] * (coupling - np.eye(classes))
        matrix[-1, second] = shares @ coupling
        return np.asarray(np.kron(matrix.real, np.eye(2)) + np.kron(matrix.imag, [[0, -1], [1, 0]]), float)

    start = np.concatenate((1 - z, p * z, [0])).view(float)
    # 1 − F and V die away at least as fast as exp(−(1 − ρ)u).
    path = solve_ivp(slopes, (0, 40 / idle), start, method="LSODA", jac=jacobian, rtol=1e-11, atol=1e-13)
    value = complex(idle * (1 + complex(*path.y[-2:, -1])))
    if not (path.success and abs(value) < 1 + 1e-8):
        raise AccuracyError("the generating function could not be computed to 1e-8 at this load")
    return value
