"""A whole installation in one file, for either database; see docs/backup.md."""
