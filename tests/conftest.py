import matplotlib
from hypothesis import settings

matplotlib.use("Agg")

# The same examples on every run, and no deadline for a first call that compiles.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
