"""Where results are kept: each job has a GeoPackage, and the computations on layers share one."""

from __future__ import annotations

from pathlib import Path

from ..field_job import FieldJob
from ..job_files import is_temporary, new_package, package_for_results, package_of
from ..state import PanelState
from .map_layers import copy_package, result_layers


def package_for(state: PanelState, job: FieldJob | None) -> Path:
    """Return the GeoPackage for a job's results, or for those of layers. A lost one is replaced."""
    if job is None:
        if state.results is None or not state.results.is_file():
            state.results = package_for_results("results")
        return state.results
    if job.package is None or not job.package.is_file():
        job.package = package_for_results(next(iter(job.files)).stem)
    return job.package


def bring_home(state: PanelState) -> None:
    """Move the results of a project that had no folder yet beside that project."""
    for job in state.jobs:
        job.package = _lasting(job.package)
    state.results = _lasting(state.results)


def _lasting(package: Path | None) -> Path | None:
    if package is None or not is_temporary(package) or not package.is_file():
        return package
    beside_project = new_package(package.stem)
    copy_package(package, beside_project)
    return beside_project


def follow_layers(state: PanelState) -> None:
    """Find lost GeoPackages where their layers are, as after "Save as" with the panel never opened."""
    found = {package.name: package for package in map(package_of, result_layers()) if package}
    for job in state.jobs:
        if job.package and not job.package.is_file() and job.package.name in found:
            job.move_package(found[job.package.name])
    if state.results and not state.results.is_file():
        state.results = found.get(state.results.name)
