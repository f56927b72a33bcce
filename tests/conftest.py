import pytest
import yaml
from hypothesis import HealthCheck, settings

import simopt_cli

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    """Write text, bytes or YAML data into the test's folder, and return the file's name."""

    def write(content, name="model.yaml"):
        if not isinstance(content, str | bytes):
            content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def load(write):
    return lambda content, **options: simopt_cli.load(write(content), **options)


@pytest.fixture
def faults(load):
    """The messages with which a model is refused."""

    def faults(content, **options):
        with pytest.raises(simopt_cli.InputError) as refusal:
            load(content, **options)
        return [str(fault) for fault in refusal.value.faults]

    return faults
