"""Who can be selected: a `population` by `stages`, or an `individual` with its `certificate`."""
