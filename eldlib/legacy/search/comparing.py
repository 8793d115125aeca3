"""Version 0.2 pickled a comparison as `eldlib.search.comparing.Comparison`."""

from eldlib.comparing.comparison import Comparison as Comparison
from eldlib.comparing.running import compare as compare
