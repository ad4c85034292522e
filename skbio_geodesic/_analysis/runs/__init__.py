"""Whether MCMC runs found the same trees, and enough of them."""

from skbio_geodesic._analysis.runs.detection import find_runs
from skbio_geodesic._analysis.runs.diagnosis import diagnose_runs, diagnose_sample
from skbio_geodesic._analysis.runs.result import RunDiagnosis

__all__ = ["RunDiagnosis", "diagnose_runs", "diagnose_sample", "find_runs"]
