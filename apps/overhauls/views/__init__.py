"""The pages of overhaul plans."""
