"""Grafting the taxa that trees lack, from a sample to a sample."""
