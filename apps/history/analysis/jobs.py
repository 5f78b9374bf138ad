def register_jobs() -> None:
    """Called once at start-up."""
