"""The stored checkpoints of every case, each beside what the build that took it had accumulated."""

import json
import zipfile

from released.archives import FIXTURES, write_archive
from released.streams import CASES


def accumulated(result):
    return {
        "edges": [result.edges.input, result.edges.output],
        "turns": result.turns,
        "spike_count": result.spike_count,
        "repairs": repairs(result),
        "faults": [[fault.channel, fault.kind, fault.pulses] for fault in result.signal.faults],
        "peak_to_peak_rad": result.error.peak_to_peak_rad,
        "first_order_rad": result.shafts[1].first_order_rad,
    }


def repairs(result):
    channels = {"input": result.signal.input, "output": result.signal.output}
    return {name: [channel.lost, channel.extra] for name, channel in channels.items()}


def stored():
    """Each checkpoint of each format, as {"format/case": (case, checkpoint, accumulated)}."""
    found = {}
    for path in sorted(FIXTURES.glob("checkpoints-*.zip")):
        with zipfile.ZipFile(path) as archive:
            for name, then in json.loads(archive.read("accumulated.json")).items():
                found[f"{path.stem}/{name}"] = CASES[name], archive.read(f"{name}.bin"), then
    return found


def record():
    analyzers = {name: case.at_cut() for name, case in CASES.items()}
    members = {f"{name}.bin": analyzer.checkpoint() for name, analyzer in analyzers.items()}
    number = int.from_bytes(members["empty.bin"][8:12], "little")
    then = {name: accumulated(analyzer.snapshot()) for name, analyzer in analyzers.items()}
    write_archive(f"checkpoints-{number}.zip", members | {"accumulated.json": json.dumps(then, indent=1)})
