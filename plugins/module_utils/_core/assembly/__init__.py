"""Making a package: the scan of the source tree, the plans of build and sign, and the writing."""
