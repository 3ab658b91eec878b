"""The `lexprob` command. `parser` defines the flags, and each command has a module of its name."""
