"""From words to what the commands take: flags, their values, and the populations of files."""
