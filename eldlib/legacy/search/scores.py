"""Version 0.2 pickled a comparison's table as `eldlib.search.scores.Scores`."""

from eldlib.frames import Scores as Scores
