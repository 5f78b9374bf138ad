"""Proposed changes: their frozen evidence, their approval, and what came of them."""
