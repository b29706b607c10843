"""Settings for Slurm and Dask."""

from epsfront.schemas.base import Schema


class SlurmSettings(Schema):
    """The job that `epsfront submit` writes."""


class DaskSettings(Schema):
    """Where `--executor dask` finds its workers."""
