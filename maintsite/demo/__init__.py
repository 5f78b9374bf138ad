"""A simulated plant that fills every page. It enters through the same services as a real one."""
