import json

from typer.testing import CliRunner

from hazardbench.studies.cli import app


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def json_of(*words, status=0):
    result = command(*words, "--json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)
