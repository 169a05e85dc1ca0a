"""Writes what a total station would record among points whose true places are known.

The Earth is a sphere, and each sight is a circular ray with k = 0.13. A place is (east, north, height).
"""

import numpy as np

RADIUS = 6_371_000.0
K = 0.13
SECOND = np.pi / 648_000


def observe(station, target, instrument=1.5, prism=1.3):
    """The direction, the zenith distance in the first face and the slope distance, in radians and metres."""
    east, north = target[0] - station[0], target[1] - station[1]
    central_angle = np.hypot(east, north) / RADIUS
    reach = RADIUS + target[2] + prism
    across = reach * np.sin(central_angle)
    up = reach * np.cos(central_angle) - (RADIUS + station[2] + instrument)
    slope = np.hypot(across, up)
    return np.arctan2(east, north) % (2 * np.pi), np.arctan2(across, up) - K * slope / (2 * RADIUS), slope


class GsiJob:
    """A GSI-16 file in gon. `noise` and `index` are the instrument's errors in arcseconds."""

    def __init__(self, places, noise=0.0, index=0.0, seed=0):
        self.places, self.noise, self.index = places, noise, index
        self.random = np.random.default_rng(seed)
        self.lines = []
        self.station, self.instrument = None, 1.5

    def _block(self, name, *words):
        values = (f"{head}{round(value):+017}" for head, value in words)
        self.lines.append(" ".join([f"*11{(len(self.lines) + 1) % 10000:04}+{name:0>16}", *values]))
        return len(self.lines)

    def control(self, name, error=0.0):
        """Keys in a point's coordinates, and returns the line."""
        east, north, height = self.places[name]
        return self._block(
            name, *zip(("81..16", "82..16", "83..16"), 1e4 * np.array([east, north, height + error]))
        )

    def setup(self, name, instrument=1.5, height=None, booked=None):
        """With a `height`, the station record has coordinates too. `booked` is a wrong instrument height."""
        self.station, self.instrument = name, instrument
        east, north, _ = self.places[name]
        place = (
            []
            if height is None
            else zip(("84..16", "85..16", "86..16"), 1e4 * np.array([east, north, height]))
        )
        return self._block(name, *place, ("88..16", 1e4 * (instrument if booked is None else booked)))

    def sight(self, name, face=1, prism=1.3, booked=None, off=0.0, measured=True, called=None):
        """One pointing, whose reading is `off` so many arcseconds. `booked` is a wrong target height."""
        direction, zenith, slope = observe(
            self.places[self.station], self.places[name], self.instrument, prism
        )
        if face == 2:
            direction, zenith = (direction + np.pi) % (2 * np.pi), 2 * np.pi - zenith
        zenith += SECOND * (self.index + off + self.noise * self.random.normal())
        return self._block(
            called or name,
            ("21.322", direction * 2e7 / np.pi),
            ("22.322", zenith * 2e7 / np.pi),
            ("31..06", 1e4 * slope * measured),
            ("87..16", 1e4 * (prism if booked is None else booked)),
        )

    def rounds(self, names, count=1, **how):
        for _ in range(count):
            for face, order in ((1, names), (2, names[::-1])):
                for name in order:
                    self.sight(name, face, **how)

    def write(self, path):
        path.write_text("\n".join(self.lines) + "\n")
        return path
