"""What people ask of a set of trees: its ordination, clusters, outliers and runs."""
