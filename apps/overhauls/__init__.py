"""Overhaul plans: scenarios, their data, and the pages of a solved plan."""
