"""The problems of a checkout of the MiniZinc Challenge, one small instance each."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Problem:
    name: str
    model: Path
    data: Path | None

    def files(self) -> list[str]:
        return [str(file) for file in (self.model, self.data) if file]


def problems(checkout: Path, first: int, last: int) -> list[Problem]:
    """Each problem of these years once, from its latest year, with its smallest model and its smallest data file."""
    found: dict[str, Problem] = {}
    years = [folder for folder in sorted(checkout.iterdir()) if folder.name.isdigit() and first <= int(folder.name) <= last]
    for folder in (folder for year in years for folder in sorted(year.iterdir()) if folder.is_dir()):
        models, data = (
            sorted((file for ending in endings for file in folder.rglob(ending)), key=lambda file: (file.stat().st_size, file))
            for endings in (["*.mzn"], ["*.dzn", "*.json"])
        )
        if models:
            found[folder.name] = Problem(f"{folder.parent.name}/{folder.name}", models[0], data[0] if data else None)
    return sorted(found.values(), key=lambda problem: problem.name)
