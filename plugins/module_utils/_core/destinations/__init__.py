"""Where a package goes: a directory, a repository or an orchestrator, or unpacked into a folder."""
