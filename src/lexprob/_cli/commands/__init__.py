"""One module for each command, with a `run`. `estimates` is what three of them share."""
