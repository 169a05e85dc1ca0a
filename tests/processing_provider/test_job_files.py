"""The Gama and PNEZD files of `fieldheights`, as the toolbox saves them."""

from pathlib import Path

import pytest
from controller_files import rw5, simulate

from plumbline.processing_provider.saving.changes import LayerFile
from support import failure, run


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.txt").write_text(rw5(simulate()))
    return str(tmp_path / "job.txt")


def test_the_files_are_written_only_if_they_are_asked_for(job, tmp_path):
    assert "OUTPUT_GAMA" not in run("fieldheights", INPUT=job).results
    done = run(
        "fieldheights", INPUT=job, OUTPUT_GAMA=str(tmp_path / "job.gkf"), OUTPUT_PNEZD="TEMPORARY_OUTPUT"
    )
    assert "<gama-local" in (tmp_path / "job.gkf").read_text()
    assert (
        Path(done.results["OUTPUT_PNEZD"]).read_text().startswith("A,5000.0000,1000.0000,100.0000,station\n")
    )


def test_they_replace_no_input_and_are_saved_with_all_or_not_at_all(job, tmp_path, monkeypatch):
    old = tmp_path / "old.gkf"
    old.write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "the input INPUT" in failure("fieldheights", INPUT=job, OUTPUT_PNEZD=job)
    assert "each other" in failure("fieldheights", INPUT=job, OUTPUT_GAMA=str(old), OUTPUT_PNEZD=str(old))

    def refuse(change, progress):
        raise OSError("the disk is full")

    monkeypatch.setattr(LayerFile, "apply", refuse)
    outputs = {"OUTPUT_GAMA": str(old), "OUTPUT": str(tmp_path / "heights.csv")}
    assert "Nothing was changed" in failure("fieldheights", INPUT=job, **outputs)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
