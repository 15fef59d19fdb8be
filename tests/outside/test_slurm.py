"""`--cluster slurm` against real Slurm. Run it as `.ci/slurm python3 -m pytest tests/outside/test_slurm.py`."""

import json
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
ABCCHECK = str(PROJECT / os.environ.get("ABCCHECK", "target/release/abccheck"))
CLUSTER = ["--cluster", "slurm", "--jobs", "3"]
SWEEP = ["check", "m.abc", "--count-failures"]
# Each task of this takes long enough to be caught running.
SLOW = ["check", "m.abc", "--prop", "Ends", "--prop", "Late", "--const", "top=400"]
HELD = ["--sbatch=--hold", "--work-dir", "work"]
PATIENCE = 240

# These tests cancel jobs, so they keep off any cluster but the one that .ci/slurm starts.
pytestmark = pytest.mark.skipif("ABCCHECK_TEST_SLURM" not in os.environ, reason="needs .ci/slurm")


def output(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=PATIENCE).stdout


def run(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([ABCCHECK, *arguments], check=False, capture_output=True, text=True, timeout=PATIENCE)


def start(*arguments: str) -> subprocess.Popen[str]:
    return subprocess.Popen([ABCCHECK, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def until(is_so: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def queue(field: str = "%i") -> list[str]:
    return output("squeue", "--noheader", "--array", f"--format={field}").splitlines()


def queued(task: int) -> str:
    """The id of a task, once it is in the queue."""
    until(lambda: any(job.endswith(f"_{task}") for job in queue()))
    return next(job for job in queue() if job.endswith(f"_{task}"))


def release_all() -> None:
    output("scontrol", "release", ",".join(queue()))


def assert_finishes_as(driver: subprocess.Popen[str], single: subprocess.CompletedProcess[str]) -> str:
    stdout, stderr = driver.communicate(timeout=PATIENCE)
    assert single.stdout
    assert (stdout, driver.returncode) == (single.stdout, single.returncode), stderr
    return stderr


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.chdir(tmp_path)
    shutil.copy(PROJECT / "tests/cli/shards/counters.abc", "m.abc")
    yield
    output("scancel", "--me")
    until(lambda: not queue())


@pytest.mark.parametrize(
    "command",
    [
        "check m.abc",
        "explore m.abc --format json",
        "simulate m.carma --time 20 --runs 50 --seed 3",
        "check m.carma --prop RarelyAllDown --engine statistical --runs 200 --seed 3",
        "steady m.carma --const wear=0.1:0.1:0.5 --format csv",
    ],
)
def test_the_result_is_the_single_runs(command: str) -> None:
    run("new", "m.carma")
    progress = assert_finishes_as(start(*command.split(), *CLUSTER), run(*command.split()))
    assert "Submitted tasks 1-3" in progress
    assert "3 of 3 tasks finished" in progress
    assert sorted(os.listdir()) == ["m.abc", "m.carma"]


def test_a_drawn_seed_is_shared_and_reported() -> None:
    command = [*SWEEP, "--sample", "20", "--format", "json"]
    merged = run(*command, *CLUSTER).stdout
    assert merged == run(*command, "--seed", str(json.loads(merged)["sample"]["seed"])).stdout


def test_options_reach_sbatch_and_text_stays_text() -> None:
    odd = "a b'$(touch planted)`touch planted`;%j\n#SBATCH é"
    shutil.copy("m.abc", f"{odd}.abc")
    command = ["check", f"{odd}.abc", "--formula", "AG [send(A, $x)] %x /= 'late'"]
    single = run(*command)
    driver = start(*command, *CLUSTER, "--work-dir", odd, "--sbatch", "--hold --time 7 --comment='$(touch planted) x'")
    queued(3)
    assert queue("%l %k") == ["7:00 $(touch planted) x"] * 3
    # The tasks have the model as it was.
    Path(f"{odd}.abc").write_text("edited")
    release_all()
    assert_finishes_as(driver, single)
    assert Path(odd, "task-1.log").exists()
    assert not list(Path().rglob("planted"))


@pytest.mark.parametrize("how", [["--batch", "--signal=KILL"], []], ids=["killed", "cancelled"])
def test_a_task_that_dies_while_it_runs_is_submitted_again(how: list[str]) -> None:
    driver = start(*SLOW, *CLUSTER, *HELD)
    victim = queued(2)
    output("scontrol", "release", victim)
    until(Path("work/task-2.log").exists)
    output("scancel", *how, victim)
    until(lambda: victim not in queue())
    assert queued(2) != victim
    release_all()
    assert "Resubmitted task 2," in assert_finishes_as(driver, run(*SLOW))


def test_resubmission_is_bounded() -> None:
    # A task cannot start if its log cannot be opened.
    said = run(*SWEEP, *CLUSTER, "--sbatch=--output=absent/log")
    assert (said.returncode, said.stdout, said.stderr.count("Resubmitted") >= 2) == (3, "", True)
    assert "task 3 failed or was killed 3 times" in said.stderr


def test_a_task_cut_short_by_the_users_limit_is_redone_only_on_request() -> None:
    said = run(*SWEEP, *CLUSTER, "--max-memory", "1K")
    assert (said.returncode, said.stdout) == (3, "")
    assert "cut short by the memory limit" in said.stderr
    assert "Resubmitted" not in said.stderr
    assert_finishes_as(start(*SWEEP, *CLUSTER), run(*SWEEP))


def test_an_interrupted_run_resumes_from_its_finished_shards() -> None:
    driver = start(*SWEEP, *CLUSTER, "--sbatch=--hold")
    first = queued(1)
    output("scontrol", "release", first)
    until(lambda: first not in queue())
    assert "already waiting" in run(*SWEEP, *CLUSTER).stderr
    driver.send_signal(signal.SIGINT)
    assert (driver.communicate(timeout=PATIENCE)[0], driver.returncode) == ("", 3)
    until(lambda: not queue())
    progress = assert_finishes_as(start(*SWEEP, *CLUSTER), run(*SWEEP))
    assert "1 of 3 tasks finished" in progress
    assert "Submitted tasks 2-3" in progress


def test_a_run_that_was_killed_takes_up_the_tasks_that_it_left_in_the_queue() -> None:
    driver = start(*SWEEP, *CLUSTER, *HELD)
    assert driver.stderr
    assert "Submitted" in driver.stderr.readline()
    driver.kill()
    driver.communicate()
    assert "other options" in run(*SWEEP, "--const", "top=2", *CLUSTER, *HELD).stderr
    driver = start(*SWEEP, *CLUSTER, *HELD)
    release_all()
    assert "ubmitted" not in assert_finishes_as(driver, run(*SWEEP))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--prop", "Absent"], "there is no property"),
        (["--sbatch=--partition=absent"], "invalid partition"),
        (["--sbatch=--array=1-9"], "cannot be passed on"),
        (["--work-dir", "."], "is not empty"),
    ],
)
def test_bad_usage_submits_nothing(options: list[str], complaint: str) -> None:
    said = run(*SWEEP, *CLUSTER, *options)
    assert (said.returncode, queue()) == (2, [])
    assert complaint in said.stderr
