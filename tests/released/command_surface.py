"""The flags, JSON keys and table columns that a script may rely on."""

import argparse
import contextlib
import io
import json
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from released import specimens

DESIGNS = Path(__file__).parents[1] / "fixtures" / "designs-1.toml"
DUTY = "--input-rpm 1500 --output-torque-nm 5 --allowed-wear-mm 0.2"
SHAKING = (
    f"vibration shaking.npz --rig shaker.toml --signal accel --tacho tacho --sample-hz {specimens.SAMPLE_HZ}"
)
CALLS = {
    "learn": "learn parts --rig shop.toml --out learned.toml",
    "learn contact": "learn parts --rig shop.toml --contact-grades grades.csv --out contact.json",
    "analyze": "analyze parts/part0.npz --rig shop.toml --contact contact.json --save part.gkr",
    "inspect": "inspect parts/part0.npz --clock-hz 1e7",
    "calibrate": "calibrate parts/part0.npz --pulses 384 --channel output",
    "batch": "batch parts --rig shop.toml --pattern part1*.npz --out shift.csv --jobs 1",
    "assemble": "assemble part.gkr z1 part.gkr z2",
    "vibration": f"{SHAKING} --save reference.json",
    "vibration compared": f"{SHAKING} --reference reference.json",
    "wear sliding": "wear sliding --teeth 20 40",
    "wear shifts": "wear shifts --teeth 20 40",
    "wear life": f"wear life --rig shop.toml {DUTY} --intensity 1e-8",
    "wear remaining": f"wear remaining 0=0.gkr 100=100.gkr 200=200.gkr {DUTY}",
    "dynamics": "dynamics designs.toml --input-rpm 180 --sweep-rpm 50 1500",
}


def run(*words):
    printed = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["pygearkin", *words]),
        contextlib.redirect_stdout(printed),
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("pygearkin", run_name="__main__")
    return printed.getvalue()


def flags(*command):
    """The arguments of a command and of those below it. Its parser is caught as it prints its help."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:
        run(*command, "--help")
    name = " ".join(["pygearkin", *command])
    facts, parameters = {}, []
    for action in print_help.call_args.args[0]._actions:
        if action.nargs == argparse.PARSER:
            for below in action.choices:
                facts |= flags(*command, below)
            continue
        # As the parameters of a function, so that a new required argument counts as a break.
        default = [] if action.required else ["optional"]
        for label in action.option_strings or [
            f"argument {sum(p[1] != 'KEYWORD_ONLY' for p in parameters) + 1}"
        ]:
            parameters.append(
                [label, "KEYWORD_ONLY" if action.option_strings else "POSITIONAL_ONLY", *default]
            )
            facts[f"{name} {label} takes"] = 1 if action.nargs is None else action.nargs
            facts |= {f"{name} {label} {choice}": True for choice in action.choices or ()}
    return facts | {f"{name}()": parameters}


def keys(path, document):
    facts = {path: True}
    if isinstance(document, dict):
        for key, value in document.items():
            facts |= keys(f"{path}.{key}", value)
    elif isinstance(document, list | tuple):
        for item in document:
            facts |= keys(f"{path}[]", item)
    return facts


def outputs(folder):
    """`folder` is where `specimens.returned` left its parts and their table."""
    facts = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        _write_inputs()
        for name, call in CALLS.items():
            facts |= keys(name, json.loads(run(*call.split(), "--json")))
        columns = Path("parts.csv").read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    return facts | {f"batch column {column}": True for column in columns}


def _write_inputs():
    specimens.SHOP_RIG.save("shop.toml")
    specimens.SHAKER_RIG.save("shaker.toml")
    Path("designs.toml").write_bytes(DESIGNS.read_bytes())
    rows = [f"part{number}.npz,{grade}" for number, grade in enumerate(specimens.GRADES)]
    Path("grades.csv").write_text("\n".join(["part,grade", *rows]))
    signal, _ = specimens.shaking()
    np.savez(
        "shaking.npz",
        accel=signal,
        tacho=np.sin(2 * np.pi * 360 * np.arange(signal.size) / specimens.SAMPLE_HZ),
    )
    for hours, result in specimens.history():
        result.save(f"{hours}.gkr")
