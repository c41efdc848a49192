"""Exact search for millions of fixed strings."""
