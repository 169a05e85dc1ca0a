"""A forward simulation of repeated levelling, and a dense solution of it that uses nothing of Plumbline."""

import numpy as np

SD_KILOMETRE = 0.001


class Site:
    """Marks on a wobbly grid, with lines between neighbours. The references are called R, the others M."""

    def __init__(self, rng, across=5, along=4, references=6, spacing=150.0):
        self.rng = rng
        count = across * along
        grid = np.arange(count).reshape(along, across)
        row, column = np.divmod(grid.ravel(), across)
        self.places = spacing * (np.column_stack([column, row]) + rng.uniform(-0.3, 0.3, (count, 2)))
        self.start = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
        self.end = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
        self.length = np.hypot(*(self.places[self.end] - self.places[self.start]).T)
        self.sd = SD_KILOMETRE * np.sqrt(self.length / 1000)
        self.height = rng.uniform(100, 130, count)
        self.references = np.sort(rng.choice(count, references, replace=False))
        self.is_reference = np.isin(np.arange(count), self.references)
        self.ids = np.array([f"{'R' if self.is_reference[mark] else 'M'}{mark}" for mark in range(count)])
        self.others = np.flatnonzero(~self.is_reference)

    @property
    def reference_text(self):
        return ";".join(self.ids[self.references])

    def rise(self, movement=0.0, noise=1.0):
        height = self.height + movement
        return height[self.end] - height[self.start] + noise * self.rng.normal(0, self.sd)

    def levelling(self, movements, labels=None, noise=1.0):
        """The table of one epoch for each of the `movements` [epochs, marks]."""
        labels = labels or [str(2001 + number) for number in range(len(movements))]
        return {
            "epoch": np.repeat(labels, len(self.start)),
            "from_id": np.tile(self.ids[self.start], len(labels)),
            "to_id": np.tile(self.ids[self.end], len(labels)),
            "dh": np.concatenate([self.rise(movement, noise) for movement in movements]),
            "length": np.tile(self.length, len(labels)),
        }

    def stations(self):
        return {"id": self.ids, "easting": self.places[:, 0], "northing": self.places[:, 1]}

    def covariance(self, datum):
        """That of one epoch's heights above the mean of the marks `datum`."""
        count = len(self.ids)
        design = (np.eye(count)[self.end] - np.eye(count)[self.start]) / self.sd[:, None]
        to_datum = np.eye(count) - np.isin(np.arange(count), datum) / len(datum)
        return to_datum @ np.linalg.pinv(design.T @ design, hermitian=True, rcond=1e-10) @ to_datum.T


def only(table, wanted):
    return {name: np.asarray(cells)[wanted] for name, cells in table.items()}
