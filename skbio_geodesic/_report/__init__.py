"""The findings of an exploration, as sentences and as one web page."""
