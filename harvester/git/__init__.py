"""Reads a Git repository into changes, without ever writing to it."""
