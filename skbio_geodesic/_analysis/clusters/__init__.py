"""Groups of trees."""
