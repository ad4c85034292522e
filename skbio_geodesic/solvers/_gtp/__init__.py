"""GTP, the polynomial algorithm of Owen and Provan (2011), which is the default."""
