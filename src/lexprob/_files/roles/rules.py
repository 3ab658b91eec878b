"""The rules that say what each column and row is for, in the order in which they are applied.

- A role that an option gives is final.
- What the numbers prove is acted on, with a note. Numbers outrank labels.
- What has a positive sign against it is read as it stands, with a warning that names the flag.
- What is open is refused.
"""

from lexprob._files.roles import columns, given, groups, long, names, shapes, summaries

# These see the labels and the first rows. Each passes over the columns that an earlier one took.
ON_LABELS = (
    given.options,
    groups.generations,
    columns.clojush_log,
    long.long_table,
    names.labelled_index,
    names.numbered_rows,
    columns.vectors,
    given.unknown_columns,
    groups.runs,
    names.possible_index,
    columns.verdicts,
    columns.criteria,
    names.best_names,
    columns.the_rest,
)

# In between, `collect` reads all the rows, and `watch` checks that those roles hold for them.

# These see all the numbers, once a long or transposed table is turned.
ON_NUMBERS = (
    given.listed_criteria,
    summaries.summary_rows,
    summaries.summary_columns,
    long.single_line,
    long.unlabelled_pairs,
    shapes.on_its_side,
    shapes.grid_of_numbers,
    shapes.last_row_of_totals,
    shapes.skipped_rows,
    names.one_name_for_all,
    groups.pooled_populations,
)
