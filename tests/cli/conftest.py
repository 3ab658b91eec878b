import csv
import io
import json
from dataclasses import dataclass

import pytest

from lexprob._cli.entry import main


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=refuse)

    def column(self, name):
        return [row[name] for row in csv.DictReader(io.StringIO(self.out))]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a folder that holds three small files, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "named.csv").write_text("name,a,b,c\nann,2,0,1\nbob,0,2,1\ncat,0,2,1\ndan,1,1,0\n")
    (tmp_path / "helper.csv").write_text("2,1\n0,2\n1,0\n")
    (tmp_path / "log.csv").write_text(
        "generation,location,push-program-size,total-error,TC0,TC1\n"
        "0,0,9,1,0,1\n0,1,5,1,0,1\n0,2,7,4,2,2\n1,0,3,3,3,0\n1,1,3,3,0,3\n"
    )

    def run(command, *more, code=0):
        result = Run(main([*command.split(), *map(str, more)]), *capsys.readouterr())
        assert result.code == code, result.err
        return result

    return run
