"""The pages of systems, of their components, and of their schedules."""
