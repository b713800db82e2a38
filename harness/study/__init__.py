"""Studies: which algorithms run on which instances, with which seeds and limits."""

from harness.study.reading import built_in_studies, load_study
from harness.study.runs import RunSpec, Study

__all__ = ["RunSpec", "Study", "built_in_studies", "load_study"]
