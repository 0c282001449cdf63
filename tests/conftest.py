import pytest
from click.testing import CliRunner

from prtap_deap.cli import main


@pytest.fixture
def prtap_command(tmp_path, monkeypatch):
    """Run `prtap` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        outcome = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return run
