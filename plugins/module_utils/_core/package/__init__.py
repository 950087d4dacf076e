"""What an archive is and what it deploys, and the one pass that reads it."""
