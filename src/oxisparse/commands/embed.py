"""``oxisparse embed``: writes a sparse model as C, for a microcontroller."""

import hashlib
from argparse import Namespace
from pathlib import Path

from oxisparse.commands.outputs import Outputs
from oxisparse.errors import naming
from oxisparse.models import SHIPPED
from oxisparse.realtime.embedding import c_files
from oxisparse.realtime.served import open_model
from oxisparse.storage import file_sha256, write_text


def main(arguments: Namespace) -> int:
    """Write the model's header and source, an example and a test vector."""
    source = arguments.model or SHIPPED["shipped-sparse"]
    outputs = Outputs([source], force=arguments.force)
    outputs.check_folder(arguments.out)
    model, detector = open_model(source)
    with naming(source):
        files = c_files(model, detector, source.name, file_sha256(source))
    for name in files:
        outputs.claim(arguments.out / name, is_ours=_is_unedited(arguments.out / name))
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_text(arguments.out / name, _signed(text))
        print(arguments.out / name)
    print("This is research software, not a medical device, and must not be used as an alarm.")
    return 0


def _signed(text: str) -> str:
    """Put a line before a file's text, by which it is recognised as long as nobody edits it."""
    checksum = hashlib.sha256(text.encode()).hexdigest()[:16]
    return f"/* Written by oxisparse embed, with the checksum {checksum}. */\n{text}"


def _is_unedited(path: Path) -> bool:
    """Return whether this command wrote a file, and a user has not made it their own since."""
    if not path.is_file():
        return False
    text = path.read_text(encoding="utf-8", errors="replace")
    return text == _signed(text.partition("\n")[2])
