"""Tables, matrices and trees to files, whole or not at all."""
