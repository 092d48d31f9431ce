"""Starts Python processes quickly, by forking a server that has already imported the libraries.

Snakemake takes seconds to import, and so does each job. Tests start hundreds of both.
"""

import atexit
import json
import os
import runpy
import socket
import subprocess
import sys
import tempfile
import time
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
ADDRESS, BEFORE_JOB = "FORKING_ADDRESS", "FORKING_BEFORE_JOB"
LIBRARIES = """
snakemake.cli snakemake.api snakemake.workflow snakemake.script snakemake.executors.local wfdb edfio
sklearn.svm sklearn.ensemble sklearn.linear_model sklearn.datasets scipy.stats scipy.signal
matplotlib.backends.backend_pdf matplotlib.backends.backend_agg fontTools.subset
oxisparse.interface.calls oxisparse.stages.plumbing.progress
"""


def run(arguments, *, folder=".", output=None, variables=None, group=0):
    """Do what `python ARGUMENTS` does for a script, `-c` or `-m`, and return its exit status."""
    request = {
        "arguments": list(map(str, arguments)),
        "folder": str(Path(folder).absolute()),
        "variables": {**os.environ, ADDRESS: _address(), **(variables or {})},
        "group": group,
    }
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(_address())
        socket.send_fds(connection, [b"."], [output.fileno()] * 2 if output else [1, 2])
        connection.sendall(json.dumps(request).encode())
        connection.shutdown(socket.SHUT_WR)
        return int(connection.recv(16))


def printed(arguments, **options):
    """The same, with all that it printed."""
    with tempfile.TemporaryFile("a+", encoding="utf-8", errors="replace") as output:
        status = run(arguments, output=output, **options)
        output.seek(0)
        return status, output.read()


@cache
def _address():
    if ADDRESS in os.environ:
        return os.environ[ADDRESS]
    folder = tempfile.TemporaryDirectory()
    address = f"{folder.name}/socket"
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    variables = os.environ | limits | {"PYTHONPATH": str(SOURCE), ADDRESS: address}
    server = subprocess.Popen([sys.executable, __file__], env=variables, stdout=subprocess.PIPE)
    for step in (folder.cleanup, server.communicate, server.terminate):
        atexit.register(step)
    assert server.stdout.readline() == b"ready\n"
    return address


def _serve():
    import gc

    from oxisparse.source_text import source_hash
    from oxisparse.sparse import omp

    stages = [f"stages.{path.stem}" for path in SOURCE.glob("oxisparse/stages/[a-z]*.py")]
    for name in [*LIBRARIES.split(), *(f"oxisparse.{each}" for each in stages)]:
        import_module(name)
    source_hash(*stages)
    omp([[1.0]], [[1.0]], 1)  # numba's first call takes half a second
    import_module("snakemake.script").PythonScript.execute_script = _run_job
    gc.freeze()
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(os.environ[ADDRESS])
        server.listen()
        print("ready", flush=True)
        os.dup2(2, 1)
        while True:
            connection = server.accept()[0]
            if not (waiter := os.fork()):
                if not os.fork():  # a grandchild, so that the server need not wait
                    _answer(connection)
                os._exit(0)
            connection.close()
            os.waitpid(waiter, 0)


def _answer(connection):
    streams = socket.recv_fds(connection, 1, 2)[1]
    request = json.loads(connection.makefile().read())
    if not (worker := os.fork()):
        os._exit(_work(streams, **request))
    connection.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]))


def _work(streams, arguments, folder, variables, group):
    os.setpgid(0, group)
    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    first = variables.get("PYTHONPATH", "").partition(os.pathsep)[0]
    if first and Path(first) != SOURCE:  # a copy of the source, which a test may have edited
        sys.path.insert(0, first)
        for name in [name for name in sys.modules if name.startswith("oxisparse")]:
            del sys.modules[name]
    status = 0
    try:
        _interpret(arguments)
    except SystemExit as stop:
        status = stop.code or 0
        if isinstance(status, str):
            print(status, file=sys.stderr)
            status = 1
    except BaseException:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    return status


def _interpret(arguments):
    match arguments:
        case ["-m", module, *rest]:
            sys.argv = [module, *rest]
            runpy.run_module(module, run_name="__main__")
        case ["-c", code, *rest]:
            sys.argv = ["-c", *rest]
            exec(code, {"__name__": "__main__"})
        case [script, rule]:
            exec(os.environ.get(BEFORE_JOB, ""), {"rule": rule, "os": os})
            runpy.run_path(script, run_name="__main__")


def _run_job(script, path, edit=False):
    """Run a Snakemake job's script by a fork too, in the process group of that Snakemake."""
    began = time.monotonic()
    status = run([path, script.rulename], group=os.getpgid(0))
    if script.bench_record:
        script.bench_record.running_time = time.monotonic() - began
        script.bench_record.process_gone = True
    if status:
        raise subprocess.CalledProcessError(status, path)


if __name__ == "__main__":
    _serve()
