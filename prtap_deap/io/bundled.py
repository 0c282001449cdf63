"""The examples that ship with the package."""

from pathlib import Path

_PAPER = (
    'from Huang, Cheng and Chang, "Stochastic assignment optimization via hybrid genetic algorithm"'
)
_DESCRIPTIONS = {
    "bike-assembly.csv": "25 invented tasks that build a bicycle, in minutes, as a planner's sheet",
    "paper-10-small.json": f"10 tasks with times up to 10, {_PAPER}",
    "paper-10-large.json": f"10 tasks with times from 50 to 80, {_PAPER}",
    "paper-20-small.json": f"20 tasks with times up to 10, {_PAPER}",
    "paper-20-large.json": f"20 tasks with times from 50 to 80, {_PAPER}",
}
FILES = {Path(file).stem: Path(__file__).with_name("examples") / file for file in _DESCRIPTIONS}


def examples() -> dict[str, str]:
    """Each bundled example's name, which `read` accepts, and its description."""
    return {name: _DESCRIPTIONS[path.name] for name, path in FILES.items()}
