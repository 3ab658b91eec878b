"""Run the command line as `python -m lexprob`."""

from lexprob._cli.entry import main

if __name__ == "__main__":
    raise SystemExit(main())
