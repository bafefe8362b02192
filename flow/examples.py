"""The shipped specs. Each one's first line is a comment that says what it is."""

from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path

from ..design.messages import listed, shown


def example_paths() -> dict[str, Path]:
    folder = Path(str(files("liftbank.examples")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_example(name: str) -> Path | None:
    return example_paths().get(name.lower().replace("_", "-"))


def summary(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def suggestion(name: str) -> str:
    """What to tell someone who asked for an example that is not there."""
    for guess in get_close_matches(name.lower()[:99], example_paths(), n=1):
        return f"did you mean the example {shown(guess)}?"
    return f"an example is {listed(example_paths())}"
