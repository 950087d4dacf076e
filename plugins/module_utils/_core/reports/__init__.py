"""Verdicts for people and programs: terminal lines, JSON, JUnit and HTML."""
