"""A real Dask scheduler and workers, on the loopback address."""

import json
import os
import socket
import subprocess

import psutil
import pytest
from processes import all_ended, contents, make_corpus, wait_until

from support import COMMANDS, run


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and two workers, which do not share our working folder."""
    (home := tmp_path / "cluster").mkdir()
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", "scheduler.json"]

    def dask(*arguments):
        command = [COMMANDS / "dask", *arguments, *shared]
        return subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)

    processes = [dask("scheduler", "--port", "0")]
    processes += [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        file = home / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_same_files_come_out_though_a_worker_is_killed(tmp_path, cluster):
    address, workers = cluster
    make_corpus(tmp_path / "corpus", 80)
    (tmp_path / "corpus/bad.mp3").write_text("not music")
    run("chord-extract", "corpus", "-f", "jams,lab", "-o", "local", cwd=tmp_path)
    (out := tmp_path / "out").mkdir()
    process = subprocess.Popen(
        [
            COMMANDS / "chord-extract",
            "corpus",
            "-f",
            "jams,lab",
            "-o",
            "out",
            "--scheduler",
            address,
        ],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_until(lambda: len(os.listdir(out)) > 6)
    victim = max(workers, key=lambda worker: len(psutil.Process(worker.pid).children()))
    its_children = psutil.Process(victim.pid).children(recursive=True)
    victim.kill()
    assert len(os.listdir(out)) < 160
    errors = process.communicate(timeout=200)[1]
    assert contents(out) == contents(tmp_path / "local")
    assert ("bad.mp3: not audio" in errors, " 1 failed" in errors) == (True, True)
    wait_until(lambda: all_ended(its_children))


def test_no_scheduler_gives_one_line(tmp_path):
    make_corpus(tmp_path, 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = run("chord-extract", tmp_path, "--scheduler", address)
    assert result.returncode == 1
    assert result.stderr.startswith(f"error: no Dask scheduler answers at {address}")
