"""Maintenance decisions from work-order history."""

import os

__version__ = "0.2.0"

# Runs work side by side on small matrices. BLAS threads only spin there, and crawl on a busy machine.
for _library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")
