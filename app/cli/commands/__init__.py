"""One module for each command. The module has the name of the command and defines `command`."""
