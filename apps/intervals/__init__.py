"""Interval studies: the pages around the computation `interval` of `apps.kinds`."""
