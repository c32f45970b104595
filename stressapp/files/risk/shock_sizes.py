"""The sizes of Basel's rate shocks, from the built-in file or a user's edited copy."""

from pathlib import Path

from stressapp.analysis.banking.shocks import ShockSizes
from stressapp.files.atomic import read_bytes, write_atomically
from stressapp.files.builtin import RESOURCES
from stressapp.files.size_limits import read_text
from stressapp.files.validation import parse_toml, validate

BUILT_IN = RESOURCES / "bank" / "shocks.toml"


def read_shock_sizes(file: str = "") -> ShockSizes:
    path = Path(file or BUILT_IN)
    return validate(ShockSizes, parse_toml(read_text(path), path.name, 1), path.name)


def copy_built_in(path: Path) -> None:
    write_atomically(path, read_bytes(BUILT_IN))
