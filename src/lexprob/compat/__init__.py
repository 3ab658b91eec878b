"""The selection probabilities of ec-ecology-toolbox, under their own names.

Replace `ec_ecology_toolbox` with `lexprob.compat` in the import. The toolbox's release 0.0.8 has
the functions at the top, and its later source has them in `selection_probabilities`. Both work.
"""

from lexprob.compat import selection_probabilities
from lexprob.compat.selection_probabilities import (
    LexicaseFitness,
    LexicaseFitnessIndividual,
    SharingFitness,
    TournamentFitness,
)

__all__ = [
    "LexicaseFitness",
    "LexicaseFitnessIndividual",
    "SharingFitness",
    "TournamentFitness",
    "selection_probabilities",
]
