"""The hyperbolic tangent, which is most of a small network's work."""

import numpy as np

from oxisparse.numerics.compiling import compiled


def tanh_in_place(values: np.ndarray) -> np.ndarray:
    """Exact in double precision. In single it is within 2e-5, and several times faster."""
    if values.dtype != np.float32 or not values.flags.c_contiguous:
        return np.tanh(values, out=values)
    rational_tanh(values.reshape(-1))
    return values


@compiled(fastmath=True, error_model="numpy")
def rational_tanh(values: np.ndarray) -> None:
    """Lambert's continued fraction, cut after ten terms."""
    f = np.float32
    for i in range(len(values)):
        x = min(max(values[i], f(-6.3)), f(6.3))
        s = x * x
        above = f(654729075) + s * (f(91891800) + s * (f(2837835) + s * (f(25740) + s * f(55))))
        below = f(310134825) + s * (f(18918900) + s * (f(315315) + s * (f(1485) + s)))
        values[i] = x * above / (f(654729075) + s * below)
