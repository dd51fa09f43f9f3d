import shutil

import pytest
import soundfile

from support import EXAMPLE, run


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """One folder for the whole run: the `vamp` module remembers where it found a library."""
    folder = tmp_path_factory.mktemp("vamp")
    result = run("chordfit", "install-plugin", "--dir", folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def on_path(installed, monkeypatch):
    monkeypatch.setenv("VAMP_PATH", str(installed))
    return installed


@pytest.fixture
def own_copy(installed, tmp_path):
    """An installation that the test may spoil."""
    return shutil.copytree(installed, tmp_path / "vamp")


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    """The example as a WAV file that ends in mid-chord, and in the middle of a block."""
    samples, rate = soundfile.read(EXAMPLE, frames=19 * 44100 + 123)
    path = tmp_path_factory.mktemp("song") / "song.wav"
    soundfile.write(path, samples, rate, "FLOAT")
    return path
