"""The bridge under the address, leak and undefined-behaviour sanitizers."""

import io
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from test_worker_messages import FIT, message, mutated, start_request

from chordfit.vamp import installation
from chordfit.vamp.worker import Kind, serve
from support import ROOT, needs, play

SANITIZE = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
FUZZ_ROUNDS = 400


def build(folder, *definitions):
    needs("vamp-simple-host")  # vamp-plugin-sdk, with vamp/vamp.h, is needed beside it
    sources = (ROOT / "plugin" / "bridge").glob("*.c")
    library = ["-shared", "-fPIC", *definitions, *sources, "-o", folder / "chordfit.so"]
    host = [Path(__file__).with_name("exercise.c"), "-o", folder / "exercise", "-ldl", "-lm"]
    for arguments in (library, host):
        subprocess.run([needs("cc"), *SANITIZE, *arguments], check=True)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("sanitized"))


def exercise(built, folder, catalogue, rounds):
    shutil.copy(built / "chordfit.so", folder)
    (folder / installation.CATALOGUE).write_bytes(catalogue)
    command = [built / "exercise", folder / "chordfit.so", str(rounds)]
    result = subprocess.run(command, cwd=folder, capture_output=True, timeout=200)
    assert result.returncode == 0, result.stderr.decode(errors="replace")[-3000:]
    return result.stdout.split(b"\n")[:-1]


def test_with_the_real_worker(built, tmp_path):
    catalogue = installation.catalogue([FIT], installation.worker_command())
    assert exercise(built, tmp_path, catalogue, 3) == [b"[C:maj]"] * 3


def test_a_worker_that_never_answers(tmp_path_factory, tmp_path):
    built = build(tmp_path_factory.mktemp("impatient"), "-DPATIENCE_SECONDS=1")
    catalogue = installation.catalogue([FIT], [shutil.which("sleep"), "1000"])
    (line,) = exercise(built, tmp_path, catalogue, 1)
    assert line.startswith(b"[chordfit error: ")


def test_damaged_replies(built, tmp_path):
    """Each worker plays back the next recording of a good worker's replies, damaged."""
    audio = play(["C:maj", "G:maj"], seconds=0.3, rate=8000).tobytes()
    requests = start_request() + message(Kind.AUDIO, b"") * 2 + message(Kind.FINISH, audio)
    serve(io.BytesIO(requests), recording := io.BytesIO())
    generator = random.Random(0)
    for number in range(FUZZ_ROUNDS):
        (tmp_path / f"{number}.replies").write_bytes(mutated(recording.getvalue(), generator))
    # `cat` cannot half-close the channel, so zeros follow in place of its end.
    play_back = (
        "read n <next; echo $((n + 1)) >next; exec 2>/dev/null 3<&0; "
        "cat <&3 >/dev/null & exec cat $n.replies /dev/zero >&3"
    )
    (tmp_path / "next").write_text("0\n")
    catalogue = installation.catalogue([FIT], ["/bin/sh", "-c", play_back])
    lines = exercise(built, tmp_path, catalogue, FUZZ_ROUNDS - 1)
    refused = sum(b"[chordfit error: " in line for line in lines)
    assert len(lines) == FUZZ_ROUNDS - 1 and 50 < refused < len(lines) - 50


def test_damaged_catalogues(built, tmp_path):
    """The command is left whole: damage must not start some other program."""
    whole = installation.catalogue([FIT], ["/bin/false"])
    kept = whole.index(b"/bin/false") + 12
    generator = random.Random(0)
    catalogues = [whole[:kept] + mutated(whole[kept:], generator) for _ in range(60)]
    catalogues += [whole[:length] for length in (0, 3, 20, 27, kept)]
    offered = sum(len(exercise(built, tmp_path, catalogue, 1)) for catalogue in catalogues)
    assert 5 < offered < len(catalogues) - 5
