"""All the analyses of one collection, joined."""
