"""`pygearkin assemble`."""

import argparse
import json
from pathlib import Path

from .._errors import InputError
from .._rig.rig import Rig
from ..production import assemble
from ._parts import measured
from ._reading import add_reader_flags, reader_options


def configure(parser: argparse.ArgumentParser) -> None:
    for role, meaning in (("driver", "drive"), ("driven", "be driven")):
        parser.add_argument(
            role,
            type=Path,
            metavar=role.upper(),
            help=f"the stored result or capture of the gear that will {meaning}",
        )
        parser.add_argument(
            f"{role}_gear", type=str.lower, choices=("z1", "z2"), help="which gear it is in that measurement"
        )
    parser.add_argument(
        "--rig", action="append", default=[], help="the rig file of the captures; twice if each has its own"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if len(arguments.rig) > 2:
        raise InputError("--rig is given more than twice. Give the driver's, then the driven gear's.")
    rigs: list[Rig | None] = [Rig.load(path) for path in arguments.rig] or [None]
    phasing = assemble(
        measured(arguments.driver, rigs[0], reader_options(arguments)),
        arguments.driver_gear,
        measured(arguments.driven, rigs[-1], reader_options(arguments)),
        arguments.driven_gear,
    )
    print(json.dumps(phasing.to_dict(), allow_nan=False) if arguments.json else phasing)
    return 0
