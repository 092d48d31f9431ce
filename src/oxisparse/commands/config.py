"""``oxisparse config``: prints the commented defaults, or a preset."""

from argparse import Namespace

from oxisparse.stages.plumbing.pipeline_files import config_file


def main(arguments: Namespace) -> int:
    """Print the default config file, or that of the preset."""
    print(config_file(arguments.preset).read_text(encoding="utf-8"), end="")
    return 0
