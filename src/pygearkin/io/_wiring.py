"""Which channel of a capture is which line of the rig."""

from .._encoder.events import Line
from .._errors import InputError
from .._result.figures import Notice
from .._rig.rig import Rig
from ._files import Files


def wire(files: Files, rig: Rig) -> tuple[dict[Line, int], list[Notice]]:
    """The position of each line's channel, in the order of `Line`."""
    keys = [
        getattr(encoder, key)
        for encoder in (rig.input, rig.output)
        for key in ("channel", "channel_b", "channel_index")
    ]
    wanted = {line: name for line, name in zip(Line, keys, strict=True) if name or line % 3 == 0}
    names, several = files.channels, len(files.readers) > 1
    if len(names) < len(wanted):
        raise InputError(
            f"{files.name}: the rig needs {len(wanted)} channels, and there is only {', '.join(names)}. "
            "If each channel has its own file, give them all, the input's first."
        )
    given = [name for name in wanted.values() if name]
    nameless = several or not files.readers[0].named
    if given and nameless and len(names) == len(wanted) and not any(map(files.matches, given)):
        message = f"{files.name}: the channels have no names, and were taken in the order of the rig."
        return dict(zip(wanted, range(len(names)), strict=True)), [] if several else [
            Notice("assumed", message)
        ]
    chosen = {line: files.find(name) for line, name in wanted.items() if name}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"{files.name}: the rig names one channel twice. Give each line its own.")
    unnamed = [line for line in wanted if line not in chosen]
    for line in unnamed:
        found = files.matches("input" if line == Line.INPUT_A else "output")
        if len(found) == 1 and found[0] not in chosen.values():
            chosen[line] = found[0]
    # Of several files, each one's first channel comes before any second one.
    order = sorted(range(len(names)), key=lambda n: files.homes[n][1])
    for line in unnamed:
        if line not in chosen:
            start = int(line == Line.OUTPUT_A)
            chosen[line] = next(n for n in order[start:] + order[:start] if n not in chosen.values())
    return dict(sorted(chosen.items())), []
