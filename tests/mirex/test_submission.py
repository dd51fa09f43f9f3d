"""The submission is moved, prepared and called as MIREX would.

To stay quick and off the network, its environment gets only the wheel, and borrows the
requirements from ours.
"""

import re
import shutil
import subprocess
import sysconfig
from importlib import metadata

import pytest
import soundfile

from chord_extract import read_labels, transcribe
from chord_extract.evaluation.corpus import Problems, evaluate
from support import EXAMPLE, EXAMPLE_CHORDS, run


def call(script, *arguments):
    result = subprocess.run([script, *arguments], capture_output=True, text=True, timeout=300)
    assert "Traceback" not in result.stderr, result.stderr
    return result


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirex") / "entry"
    options = ["-m", "fit", "--vocabulary", "sevenths", "--contact", "us@example.org"]
    result = run("chordfit", "mirex", folder, *options)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture(scope="module")
def entry(written):
    folder = shutil.copytree(written, written.with_name("their $copy of it"))
    assert "prepare first" in call(folder / "doChordID").stderr
    (folder / "requirements.txt").write_text("")
    result = call(folder / "prepare")
    assert result.returncode == 0, result.stderr
    [packages] = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    used = call(folder / "env/bin/python", "-Ic", "import chordfit; print(chordfit.__file__)")
    assert used.stdout.startswith(str(packages))
    return folder


def test_the_readme_and_the_pins(written):
    readme = (written / "README.md").read_text()
    assert "us@example.org" in readme and "one thread" in readme
    assert len(re.findall(r"\| \d+\.\d s \| [1-9]\d+ MB \|", readme)) == 3
    assert not re.search(r"@\w+@", readme)
    pins = dict(line.split("==") for line in (written / "requirements.txt").read_text().split())
    assert {"numpy", "soundfile", "cffi"} <= pins.keys() and "pytest" not in pins
    assert all(metadata.version(name) == version for name, version in pins.items())
    again = run("chordfit", "mirex", written, "-m", "fit")
    assert again.returncode == 1 and "--overwrite" in again.stderr


def majmin(references, estimates):
    problems = Problems()
    [result] = evaluate(references, [estimates], problems)
    assert problems == Problems()
    return result["overall"]["majmin"]


def test_every_convention(entry, tmp_path):
    """One test, so that parallel runs prepare one environment."""
    audio = tmp_path / "my music" / "an evening.wav"
    audio.parent.mkdir()
    soundfile.write(audio, *soundfile.read(EXAMPLE))
    shutil.copy(EXAMPLE_CHORDS, audio.with_suffix(".lab"))
    (listing := tmp_path / "the list.txt").write_bytes(bytes(audio) + b"\r\n\r\n")
    labels = audio.with_name("an evening.wav.txt")

    single = tmp_path / "2024 on" / "an evening.lab"
    assert call(entry / "do_chord_identification", audio, single).returncode == 0
    assert read_labels(single).labels == transcribe(audio, "fit", vocabulary="sevenths").labels

    for scripts, line in ((entry / "2008", r"[\d.]+ \d+"), (entry, r"[\d.]+\t[\d.]+\t\S+")):
        untrained, scratch, trained = (tmp_path / f"{scripts.name} {n}" for n in range(3))
        assert call(scripts / "doChordID", listing, untrained).returncode == 0
        assert "holds no model" in call(scripts / "doChordID", listing, scratch, trained).stderr
        shutil.copy(untrained / labels.name, labels)  # training labels, in that year's form
        assert call(scripts / "extractFeaturesAndTrain", listing, scratch).returncode == 0
        assert call(scripts / "doChordID", listing, scratch, trained).returncode == 0
        for results in (untrained, trained):
            assert re.fullmatch(f"({line}\n)+", (results / labels.name).read_text())
            assert majmin(audio.with_suffix(".lab"), results) > 0.6

    assert "may be the reference" in call(entry / "doChordID", listing, audio.parent).stderr
    listing.write_text(f"gone.wav\nmy music/{audio.name}\n")
    result = call(entry / "doChordID", listing, tmp_path / "some")
    assert result.returncode == 1 and "gone.wav" in result.stderr
    assert [path.name for path in (tmp_path / "some").iterdir()] == [labels.name]
