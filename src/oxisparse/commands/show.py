"""``oxisparse show``: writes a page for each of some test nights of a finished run."""

from argparse import Namespace

from oxisparse.commands.outputs import Outputs
from oxisparse.reporting.night.study import ShownNight
from oxisparse.reporting.night.written_files import is_study_page
from oxisparse.storage import write_text


def main(arguments: Namespace) -> int:
    """Write ``<study>.html`` for each study. Nothing is written if any of them is refused."""
    outputs = Outputs([], force=arguments.force)
    outputs.check_folder(arguments.out)
    pages = {}
    for study in arguments.studies:
        shown = ShownNight.read(arguments.results, study, arguments.methods)
        path = arguments.out / f"{study}.html"
        outputs.claim(path, is_ours=is_study_page(path))
        pages[path] = shown.render()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for path, page in pages.items():
        write_text(path, page)
        print(path)
    return 0
