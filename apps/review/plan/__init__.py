"""The plant review: the PM plan, and a verdict on each of its tasks. See docs/review.md."""
