# Finds the code that the rules call, in a checkout, in an install, or behind a `module` of git.
import os
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp


def quiet_on_ctrl_c(kind, *details, otherwise=sys.excepthook):
    """Print an uncaught exception as usual, unless it comes from Ctrl-C."""
    if kind is not KeyboardInterrupt:
        otherwise(kind, *details)


sys.excepthook = quiet_on_ctrl_c  # listing a large cohort takes long enough to be interrupted


def local_root(source):
    """Return the folder above workflow/, cloning it if Snakemake fetched only rules from git."""
    if not hasattr(source, "ref"):
        return Path(str(source)).parent
    url = getattr(source, "repo_path", None) or f"https://{source.host}/{source.repo}"
    folder = Path(".snakemake/oxisparse", source.ref).absolute()
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        partial = mkdtemp(dir=folder.parent)
        subprocess.run(["git", "clone", "--quiet", str(url), partial], check=True)
        subprocess.run(["git", "-C", partial, "checkout", "--quiet", source.ref], check=True)
        Path(partial).rename(folder)
    return folder


ROOT = local_root(WORKFLOW_FOLDER)
if (ROOT / "src/oxisparse").is_dir():
    # A checkout runs its own source, in Snakemake and in every job, whatever else is installed.
    sys.path.insert(0, str(ROOT / "src"))
    inherited = filter(None, [os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join([sys.path[0], *inherited]))

# glibc hands freed arrays back to the system at once, and a job that makes thousands of them then
# spends a third of its time on page faults. Other C libraries ignore these.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(256 * 2**20))
