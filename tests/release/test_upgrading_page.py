"""docs/upgrading.md tells users of every figure that test_release.py lets differ from a release."""

import pytest
from test_release import CORRECTED, SECOND_CORRECTED

from builders import ROOT

PAGE = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8")


def rows_under(release):
    """Return the rows of the tables that list what a release corrected."""
    section = PAGE.split(f"\n## Corrected in {release}\n")[1].split("\n## ")[0]
    return [line for line in section.splitlines() if line.startswith("|")]


def corrections(corrected):
    """Return each algorithm with each of its corrected figures, such as OUTPUT_MEANS.sd_zenith."""
    return {(title.split()[0], figure) for title, figures in corrected.items() for figure in figures}


# A figure that both earlier releases had wrong was corrected only by the third.
RELEASE_OF = dict.fromkeys(corrections(CORRECTED), "1.1.0")
RELEASE_OF |= dict.fromkeys(corrections(SECOND_CORRECTED), "1.2.0")


@pytest.mark.parametrize(("algorithm", "figure"), sorted(RELEASE_OF))
def test_one_row_names_the_algorithm_and_its_corrected_figure(algorithm, figure):
    names = [algorithm, *figure.removesuffix(".places").split(".")]
    rows = rows_under(RELEASE_OF[algorithm, figure])
    assert any(all(f"`{name}`" in row for name in names) for row in rows)
