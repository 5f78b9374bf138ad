"""Maintenance decisions from work-order history."""

__version__ = "0.2.0"
