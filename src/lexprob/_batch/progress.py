"""A bar over the populations of a batch, whose number is known only as the files are read."""

import contextlib
from typing import Any


class Progress:
    """It appears once there is more than one population. `files` is None if that is not known."""

    def __init__(self, files: int | None, is_shown: bool) -> None:
        self._files, self._is_shown = files, is_shown
        self._read = self._found = self._done = 0
        self._bar: Any = None

    def file_read(self, populations: int) -> None:
        """Count a file, a frame or a matrix, with the populations that it holds."""
        self._read += 1
        self._found += populations
        total = self._total()
        if self._is_shown and (total is None or total > 1):
            from lexprob._progress import Bar

            if self._bar is None:
                self._bar = Bar(total=total, initial=self._done, unit=" populations", leave=False)
            self._bar.total = total

    def _total(self) -> int | None:
        """Guess that the unread files hold as many populations as the others."""
        if self._files is None:
            return None
        unread = max(0, self._files - self._read)
        return self._found + unread * self._found // self._read

    def advance(self) -> None:
        """Count a finished population."""
        self._done += 1
        if self._bar is not None:
            self._bar.update()

    def hidden(self) -> contextlib.AbstractContextManager[Any]:
        """Return a context in which other text can be written."""
        return contextlib.nullcontext() if self._bar is None else self._bar.external_write_mode()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
