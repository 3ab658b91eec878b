"""The `lexprob` command. `flags` defines the flags, and each command has a module of its name."""
