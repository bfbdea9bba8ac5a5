"""Optional packages, named with their install command when they are absent."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import MissingExtraError


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Wrap the imports of an optional package."""
    try:
        yield
    except MissingExtraError:
        raise
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the package {error.name or extra}. "
            f'Install it with: pip install "pygearkin[{extra}]"'
        ) from error
