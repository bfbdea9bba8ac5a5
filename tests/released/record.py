"""Records what a release promises to keep. With that release installed, run this in the folder `tests`:

python -m released.record surface pickles checkpoints

Checkpoints are named by their format, so record them only when it is new.
"""

import sys
import tempfile
from pathlib import Path

from released import checkpoints, pickles, surface

RECORDERS = {
    "surface": surface.record,
    "pickles": pickles.record,
    "checkpoints": lambda _: checkpoints.record(),
}

if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            RECORDERS[name](Path(folder))
