"""One module for each command, whose `run` is: flags, one library call, words."""
