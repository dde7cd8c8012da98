"""Does a search follow its algorithm's rule, or only reach a good value?

Each test makes up the objective's values as the search asks for them. So it knows which points
the search should be holding, and can judge every new point as a step from those.
"""

from . import annealing, climbing, cloning, evolution, freezing

__all__ = ["annealing", "climbing", "cloning", "evolution", "freezing"]
