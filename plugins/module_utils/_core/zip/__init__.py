"""The zip format alone: reading it strictly, writing it reproducibly, and the names of its members."""
