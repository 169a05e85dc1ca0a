"""Where results are kept: each job has a GeoPackage, and the computations on layers share one."""

from __future__ import annotations

from pathlib import Path

from ...processing_provider.saving.geopackages import copy_database
from ..field_job import FieldJob
from ..job_files import is_temporary, move_layer, new_package, package_for_results, package_of
from ..state import PanelState
from .map_layers import layers_in, result_layers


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
        job.package = beside_project(job.package)
    state.results = beside_project(state.results)


def beside_project(package: Path | None) -> Path | None:
    """Move a temporary GeoPackage of results beside the project with its layers, and return where it is."""
    if package is None or not is_temporary(package) or not package.is_file():
        return package
    lasting = new_package(package.stem)
    copy_database(package, lasting)
    for layer in layers_in(package).values():
        move_layer(layer, lasting)
    return lasting


def follow_layers(state: PanelState) -> None:
    """Find lost GeoPackages where their layers are, as after "Save as" with the panel never opened."""
    by_name = {package.name: package for package in map(package_of, result_layers()) if package}
    for job in state.jobs:
        if job.package and not job.package.is_file() and job.package.name in by_name:
            job.move_package(by_name[job.package.name])
    if state.results and not state.results.is_file():
        state.results = by_name.get(state.results.name)
