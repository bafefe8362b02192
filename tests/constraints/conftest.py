import json
import shutil

import pytest
from click.testing import CliRunner
from support.designs import design_of

from liftbank.flow.build import write_build
from liftbank.flow.cli import main

TINY = {"channels": 2, "length": 8, "delay": 3, "prototype_adders": 6, "input_bits": 6, "accuracy_db": 20}


@pytest.fixture(scope="session")
def tiny():
    """The keys of a bank that places and routes in seconds."""
    return TINY


@pytest.fixture(scope="session")
def _builds():
    return {}


@pytest.fixture
def built(_builds, tmp_path, tmp_path_factory):
    """`built(**keys)` is a design, and its build folder under an awkward name in the temporary folder."""

    def built(**keys):
        design = design_of(**keys)
        if design not in _builds:
            _builds[design] = tmp_path_factory.mktemp("build")
            write_build(design, _builds[design])
        return design, shutil.copytree(_builds[design], tmp_path / "my bänk; x")

    return built


@pytest.fixture
def liftbank():
    """Run a command, require its exit status, and return its JSON and its standard error."""

    def liftbank(*arguments, status=0):
        result = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout), result.stderr

    return liftbank
