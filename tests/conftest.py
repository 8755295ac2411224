import pytest
from click.testing import CliRunner

from credxl.cli import main


@pytest.fixture
def credxl(tmp_path, monkeypatch):
    """Runs the command in an empty folder. An exception that would show as a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
