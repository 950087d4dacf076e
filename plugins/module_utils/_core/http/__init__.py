"""Speaking HTTP: the client, its logins, and fetching external artifacts."""
