"""Plain sums over every cell, as references for the terrain's pull. They use nothing of Plumbline."""

import numpy as np

G_RHO = 6.6743e-6 * 2670


def _corner_sum(kernel, x, y, z):
    return sum(
        (-1) ** (i + j + k + 1) * kernel(x[i], y[j], z[k], np.sqrt(x[i] ** 2 + y[j] ** 2 + z[k] ** 2))
        for i in (0, 1)
        for j in (0, 1)
        for k in (0, 1)
    ).sum()


def _log(a, b, c, r):
    return np.log(np.where(a < 0, (b * b + c * c) / (r + np.abs(a)), a + r) + 1e-300)


def _pull(x, y, z, r):
    return -(x * _log(y, x, z, r) + y * _log(x, y, z, r) - z * np.arctan(x * y / (z * r + 1e-300)))


def _potential(x, y, z, r):
    turns = ((x, y, z), (y, z, x), (z, x, y))
    return sum(
        a * b * _log(c, a, b, r) - c * c / 2 * np.arctan(a * b / (c * r + 1e-300)) for a, b, c in turns
    )


def prism_sum(east, north, ground, cell, height, radius):
    """Nagy's prisms at offsets from a station: pull at the station, half height, sea level, the mean,
    and toward east and north (mGal)."""
    used = (np.hypot(east, north) <= radius) & np.isfinite(ground)
    x = [east[used] + side * cell[0] / 2 + 1e-7 for side in (-1, 1)]
    y = [north[used] + side * cell[1] / 2 + 1e-7 for side in (-1, 1)]

    def ends(depth):
        return [depth + 0 * x[0], ground[used].astype(float) - height + depth]

    pulls = [_corner_sum(_pull, x, y, ends(depth)) for depth in (0, height / 2, height)]
    mean = (_corner_sum(_potential, x, y, ends(0)) - _corner_sum(_potential, x, y, ends(height))) / height
    sideways = _corner_sum(_pull, y, ends(0), x), _corner_sum(_pull, ends(0), x, y)
    return G_RHO * np.array([*pulls, mean, *sideways])


def spherical_sum(angle, solid_angle, ground, height, point_height, radius):
    """Upward pull (mGal) of radial columns on a sphere, from `height` to `ground`, by point masses."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    total, point = 0, radius + point_height
    for node, weight in zip(nodes, weights):
        r = radius + height + (ground - height) * (node + 1) / 2
        distance = np.sqrt((r - point) ** 2 + 4 * r * point * np.sin(angle / 2) ** 2)
        total += (
            weight * (ground - height) / 2 * solid_angle * r * r * (r * np.cos(angle) - point) / distance**3
        ).sum()
    return G_RHO * total
