"""`pygearkin batch`."""

import argparse
import importlib
import json
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from .._base.extras import needs_extra
from .._errors import InputError, MissingExtraError
from .._rig.rig import Rig
from ..production import Batch, ContactModel, batch
from ._reading import add_reader_flags, progress_bar, reader_options

_CONNECT_TIMEOUT_S = 15
_MOST_LISTED = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 whatever the verdicts; 2 for an unusable call, or if no file was readable."
    )
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="one capture for each part, in or below it"
    )
    parser.add_argument("--rig", required=True, help="the rig file")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("batch.csv"),
        metavar="OUT.csv",
        help="the table (default: batch.csv)",
    )
    parser.add_argument(
        "--report", type=Path, metavar="OUT.html", help="the page (default: beside the table)"
    )
    parser.add_argument("--pattern", help='only files like this, such as "*.tdms"')
    parser.add_argument(
        "--contact", metavar="MODEL", help="estimate the contact grade with a model from learn"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="local processes (default: one for each core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers see FOLDER")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    rig = Rig.load(arguments.rig)
    contact = ContactModel.load(arguments.contact) if arguments.contact else None
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {arguments.jobs}.")
    page = _page(arguments.out, arguments.report)
    with _executor(arguments.scheduler) as cluster, progress_bar(arguments.folder.name) as advance:
        done = batch(
            arguments.folder,
            rig,
            arguments.out,
            pattern=arguments.pattern,
            contact=contact,
            executor=cluster or arguments.jobs,
            progress=advance,
            **reader_options(arguments),
        )
    if done.verdicts["unreadable"] == len(done.rows):
        raise InputError(f"no file in {arguments.folder} was readable. The first: {done.rows[0]['reason']}")
    if page:
        done.write_report(page)
    if arguments.json:
        facts = {"verdicts": done.verdicts, "yield_fraction": done.yield_fraction, "resumed": done.resumed}
        capabilities = [asdict(figure) for figure in done.capabilities()]
        print(json.dumps({"format": 1, **facts, "capabilities": capabilities}, allow_nan=False))
    else:
        print(_summary(done), f"Wrote {arguments.out}{f' and {page}' if page else ''}.", sep="\n")
    return 0


def _page(table: Path, asked: Path | None) -> Path | None:
    """Whether there can be a page is settled before the long part."""
    page = asked or table.parent / f"{table.stem}.html"
    if page.resolve() == table.resolve():
        raise InputError(f"the table and the page would both be {page}. Give --out a name that ends in .csv.")
    try:
        importlib.import_module("pygearkin.production._trends")
    except MissingExtraError as error:
        if asked:
            raise
        print(f"pygearkin: writing the table alone. {error}", file=sys.stderr)
        return None
    return page


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    with needs_extra("dask", "--scheduler"):
        distributed = importlib.import_module("distributed")
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from error
    with client:
        if not client.nthreads():
            print(f"pygearkin: {address} has no workers yet; waiting for one.", file=sys.stderr)
        yield client.get_executor(pure=False)  # the same name may stand for a changed file


def _summary(done: Batch) -> str:
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in done.verdicts.items())
    lines = [f"{len(done.rows):,} parts: {counts}."]
    if done.resumed:
        lines.append(f"{done.resumed:,} of them were measured by an earlier run.")
    if done.yield_fraction is not None:
        lines.append(f"Yield: {math.floor(done.yield_fraction * 1000 + 1e-9) / 10} % of the judged parts.")
    unreadable = [row for row in done.rows if row["verdict"] == "unreadable"]
    return "\n".join(
        lines + [f"Unreadable: {row['part']!r}: {row['reason']}" for row in unreadable[:_MOST_LISTED]]
    )
