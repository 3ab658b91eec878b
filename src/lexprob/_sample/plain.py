"""Samples the chances by plain selections alone, which is all that a summary needs."""

from lexprob._sample.chances import ChanceSampler
from lexprob._sample.draws import FIRST_SELECTIONS
from lexprob._sample.rounds import Shortfall

# A round aims at this many times the selections that its goal needs, so it seldom falls short.
_MARGIN = 1.1
# Those who won no selection are decided for about as long as the selections take: so many seconds
# for each score, but at least the second figure, and at most a share of the time.
_DECIDING_PER_CELL, _LEAST_DECIDING, _MOST_DECIDING_SHARE = 1e-6, 0.05, 0.25


class PlainSampler(ChanceSampler):
    """It still knows who is selectable, but a rare individual gets only an upper bound."""

    def start(self) -> None:
        """Make the first selections, and decide what is quickly decided of those who won none."""
        self._main.wins += self._drawer.first_selections(FIRST_SELECTIONS)
        self._main.wins += self._drawer.plain(self._meter.left(), FIRST_SELECTIONS, sets_rate=True)
        cells = self._form.native.rows * self._form.native.columns
        wanted = max(_DECIDING_PER_CELL * cells, _LEAST_DECIDING)
        self._decide_briefly(min(wanted, _MOST_DECIDING_SHARE * self._meter.left()))

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        done = float(self._main.wins.sum()) / self._drawer.plain_rate
        return (_MARGIN * shortfall.growth(shortfall.open) - 1) * done

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Make one round of selections."""
        self._main.wins += self._drawer.plain(work, sets_rate=True)
        self._note_winners()
