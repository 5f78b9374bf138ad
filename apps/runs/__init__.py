"""Background work. The row of a run is the truth; a broker only wakes a worker."""
