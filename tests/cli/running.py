"""Calling the command line in this process."""

import json

from typer.testing import CliRunner

from seedvision.cli.main import build_app


def cli(*words):
    return CliRunner().invoke(build_app(), [str(word) for word in words], catch_exceptions=False)


def cli_json(*words):
    done = cli(*words, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)
