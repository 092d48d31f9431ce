"""Finds the workflow's Snakefile and configs, in a checkout or in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the workflow inside the package; a checkout has it at the top.
PIPELINE = _PACKAGE / "pipeline" if (_PACKAGE / "pipeline").is_dir() else _PACKAGE.parents[1]


def presets() -> list[str]:
    """Return the names of the presets."""
    return sorted({path.stem for path in PIPELINE.glob("config/*.yaml")} - {"config"})


def config_file(preset: str | None) -> Path:
    """Return the path of a preset, or that of the default config."""
    return PIPELINE / "config" / f"{preset or 'config'}.yaml"
