"""Checks on what the rows hold. Each one cures its fault, refuses, or warns."""
