"""Every stage of the toy workflow. An output is its inputs' text, followed by the job's settings."""

from oxisparse.stages.plumbing.job import run
from oxisparse.stages.plumbing.records import each_path


def step(inputs, outputs, settings=None):
    text = "".join(path.read_text() for path in each_path(inputs)) + f"{settings}\n"
    for path in each_path(outputs):
        path.write_text(text)


if __name__ == "__main__":
    run(step)
