"""The metrology. Pure: no files, clock, threads, screen or database."""
