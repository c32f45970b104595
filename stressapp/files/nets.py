"""Nets in the files of other programs, told apart by their endings."""

from pathlib import Path

from stressapp.bayes.definitions import Network
from stressapp.common.errors import InputError
from stressapp.files.atomic import write_atomically
from stressapp.files.bif import BifReader, bif_text
from stressapp.files.encodings import decode
from stressapp.files.size_limits import read_limited
from stressapp.files.validation import validate
from stressapp.files.xmlbif import parse_xmlbif, xmlbif_text
from stressapp.scenario.library import Library

NET_SUFFIXES = (".bif", ".bifxml", ".xmlbif")


def read_net(path: Path) -> Library:
    """As a library of one net. A net with no name takes its file's."""
    data, source = read_limited(path), path.name
    # Some programs give XMLBIF the ending .bif.
    if path.suffix.lower() != ".bif" or data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        content = parse_xmlbif(data, source)
    else:
        content = BifReader(decode(data, source), source).read()
    if not content["event"]:
        raise InputError(f"{source}: it declares no variable")
    for event in content["event"]:
        if not event.get("table"):
            raise InputError(f"{source}: the variable '{event['name']}' has no probabilities")
    if content["name"] in ("", "unknown"):
        content["name"] = path.stem
    return Library(name=path.stem, network=(validate(Network, content, source),))


def write_net(network: Network, path: Path) -> None:
    """Neither format has a place for scenarios or beliefs."""
    if path.suffix.lower() not in NET_SUFFIXES:
        raise InputError(f"{path}: a net's file ends in .bif for BIF, or .bifxml for XMLBIF")
    write_atomically(path, bif_text(network) if path.suffix.lower() == ".bif" else xmlbif_text(network))
