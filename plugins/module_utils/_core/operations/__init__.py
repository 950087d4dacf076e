"""One file for each module, and the options that several of them read."""
