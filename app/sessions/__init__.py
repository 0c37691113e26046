"""Stored sessions, as the commands and the console present and amend them."""
