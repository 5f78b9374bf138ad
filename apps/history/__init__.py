"""A plant's history: `intake` keeps what was received, and `analysis` derives events, lives and advice."""
