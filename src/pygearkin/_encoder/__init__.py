"""One encoder's edges: their times, its line errors, and the torsion of its shaft."""
