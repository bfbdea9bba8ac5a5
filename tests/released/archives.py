"""Where the fixtures of a release are kept."""

import zipfile
from pathlib import Path

FIXTURES = Path(__file__).parents[1] / "fixtures"


def write_archive(name, members):
    """A fixture that exists is never replaced: only the release that wrote it could write it again."""
    with zipfile.ZipFile(FIXTURES / name, "x") as archive:
        for member, content in members.items():
            archive.writestr(zipfile.ZipInfo(member), content, zipfile.ZIP_DEFLATED, 9)
