"""Putting recordings from several devices on one clock, and saying how far that clock can be trusted."""
