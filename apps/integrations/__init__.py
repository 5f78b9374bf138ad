"""The way back to the CMMS: load files and webhooks."""
