"""The `lexprob` command. It parses, calls the library, and writes; `entry` is where it starts."""
