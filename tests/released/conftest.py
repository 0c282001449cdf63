import shutil
from pathlib import Path

import pytest


@pytest.fixture
def enter_release(tmp_path, monkeypatch):
    """Change to a copy of the folder that a release wrote."""

    def enter(release):
        shutil.copytree(Path(__file__).with_name(release), tmp_path, dirs_exist_ok=True)
        monkeypatch.chdir(tmp_path)

    return enter


@pytest.fixture
def release_0_1(enter_release):
    enter_release("0.1")


@pytest.fixture
def release_0_2(enter_release):
    enter_release("0.2")
