"""The way out: results that know their names and rule, as tables, summaries, words and plots."""
