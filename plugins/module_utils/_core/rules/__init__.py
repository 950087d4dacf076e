"""From a package to findings, one file for each topic."""
