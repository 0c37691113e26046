"""All that touches the world: commands, console, instruments, simulator, files."""
