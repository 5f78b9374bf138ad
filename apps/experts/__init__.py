"""Expert panels, and the invitation links by which people without an account answer."""
