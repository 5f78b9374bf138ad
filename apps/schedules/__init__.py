"""PM schedules for systems with redundancy."""
