"""The files inside a package, from bytes to values and back. No I/O."""
