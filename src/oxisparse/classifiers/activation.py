"""A fast hyperbolic tangent, since that function is most of a small network's work."""

import numpy as np

from oxisparse.numerics.compiling import compiled


def tanh_in_place(values: np.ndarray) -> np.ndarray:
    """Replace the values by their tanh, and return the same array.

    Contiguous float32 arrays take an approximation that is within 2e-5 and several times faster.
    """
    if values.dtype != np.float32 or not values.flags.c_contiguous:
        return np.tanh(values, out=values)
    rational_tanh(values.reshape(-1))
    return values


@compiled(fastmath=True, error_model="numpy")
def rational_tanh(values: np.ndarray) -> None:
    """Approximate tanh in place, by Lambert's continued fraction cut after ten terms.

    The fraction is multiplied out into a ratio of two polynomials. Inputs are clipped to ±6.3,
    where tanh is within 1e-5 of ±1.
    """
    f32 = np.float32
    for i in range(len(values)):
        x = min(max(values[i], f32(-6.3)), f32(6.3))
        x2 = x * x
        upper = f32(654729075) + x2 * (
            f32(91891800) + x2 * (f32(2837835) + x2 * (f32(25740) + x2 * f32(55)))
        )
        lower = f32(310134825) + x2 * (f32(18918900) + x2 * (f32(315315) + x2 * (f32(1485) + x2)))
        values[i] = x * upper / (f32(654729075) + x2 * lower)
