"""The Fréchet mean and the log map of packed trees, as arrays."""
