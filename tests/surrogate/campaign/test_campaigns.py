import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import pytest
from places import FIXTURES

import krigtruss
from surrogate.campaign.random_joints import Draw, draw_joints

JOINT = "[[joints]]\nb0 = 100\nh0 = 100\nt0 = 6\nb1 = 60\nh1 = 60\nt1 = 6\nangle = 90\n"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def started(*command):
    process = subprocess.Popen([sys.executable, "-m", *map(str, command)], start_new_session=True)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def time_limit(script):
    """Only a solver that sleeps is meant to reach its limit, however busy the machine is."""
    return f"time_limit = {2 if 'sleep' in script else 120}\n"


@pytest.fixture
def solver(tmp_path, monkeypatch):
    """Put a shell script in the solver's place."""

    def use(script):
        path = tmp_path / "solver"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("KRIGTRUSS_CCX", str(path))

    return use


@pytest.fixture
def calls(tmp_path, solver, need):
    """The real solver, and a function that lists the decks it was given."""
    log = tmp_path / "calls"
    log.touch()
    solver(f'cksum < joint.inp >> "{log}"\nexec "{need("ccx", "calculix-ccx")}" "$@"')
    return lambda: log.read_text().splitlines()


@pytest.fixture
def campaign(tmp_path):
    def write(body=JOINT, head='target = "S_ini"\nmesh = "coarse"\n'):
        (tmp_path / "c.toml").write_text(head + body)
        return tmp_path / "c.toml"

    return write


def test_a_killed_campaign_resumes_without_losing_or_repeating_a_run(campaign, calls, tmp_path):
    file, out = campaign("[draw]\ncount = 6\n"), tmp_path / "out.csv"
    with started("krigtruss", "sample", file, "--out", out, "--jobs", 1):
        wait_for(lambda: len(rows(out)) >= 2)
    before, first = rows(out), calls()
    result = krigtruss.sample(file, out=out)
    assert 0 < result["new"] == 6 - len(before) == len(calls()) - len(first)
    assert not set(first[: len(before)]) & set(calls()[len(first) :])
    assert rows(out)[: len(before)] == before and len({row["run"] for row in rows(out)}) == 6
    assert krigtruss.sample(file, out=out)["new"] == 0


def test_a_dask_cluster_survives_the_death_of_a_worker(campaign, calls, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")
    file, out = campaign("[draw]\ncount = 10\n"), tmp_path / "out.csv"
    contact = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--port", 0, "--scheduler-file", contact, *local))
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("\n}"))
        address = json.loads(contact.read_text())["address"]
        workers = [
            stack.enter_context(started("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local))
            for _ in range(2)
        ]
        client = stack.enter_context(distributed.Client(address, timeout=60))
        client.wait_for_workers(2, timeout=60)
        run = stack.enter_context(started("krigtruss", "sample", file, "--out", out, "--scheduler", address))
        wait_for(lambda: len(rows(out)) >= 2)
        os.killpg(workers[0].pid, signal.SIGKILL)
        assert len(rows(out)) < 10
        assert run.wait(180) == 0
        assert len(client.nthreads()) == 1
    assert [float(row["b1"]) for row in rows(out)] == pytest.approx(
        [j.b1 for j in draw_joints(Draw(count=10))]
    )
    assert "failed" not in {row["status"] for row in rows(out)}


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("exec sleep 30", "passed the time limit of 2 s"),
        ("echo ' *ERROR: too many cutbacks'; echo Job finished", "too many cutbacks"),
        ("exit 3", "with status 3"),
    ],
)
def test_a_failed_run_is_recorded_with_its_cause(campaign, solver, cli, tmp_path, script, cause):
    solver(script)
    file, out = campaign(JOINT + "fy = 355\n", 'target = "M_pl"\n' + time_limit(script)), tmp_path / "out.csv"
    assert cli("sample", file, "--out", out).status == 1
    (row,) = rows(out)
    assert (row["status"], row["M_pl"]) == ("failed", "") and cause in row["note"]
    assert krigtruss.sample(file, out=out)["new"] == 0
    assert krigtruss.sample(file, out=out, retry_failed=True)["new"] == len(rows(out)) == 1


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'Fortran runtime error: No space left on device' >&2; exit 2", "No space left"),
        ("ulimit -c 0; ulimit -f 1; exec cp joint.inp joint.dat", "File too large"),
        # A folder in the probe's place makes the next write fail, as a full disk does.
        ("mkdir probe; echo Job finished", "cannot write its files"),
        ("mkdir probe; exec sleep 30", "cannot write its files"),
    ],
)
def test_a_full_disk_stops_the_campaign_and_fails_no_row(campaign, solver, cli, tmp_path, script, cause):
    solver(script)
    file, out = campaign(JOINT + "fy = 355\n", 'target = "M_pl"\n' + time_limit(script)), tmp_path / "out.csv"
    done = cli("sample", file, "--out", out)
    assert done.status == 2 and cause in done.err and "TMPDIR" in done.err
    assert not rows(out)


def test_a_rigid_joint_is_never_a_negative_stiffness(calls, tmp_path):
    (tmp_path / "joints.csv").write_text("b0;h0;t0;b1;h1;t1;angle\n200;100;10;150;300;10;30\n")
    assert krigtruss.sample(tmp_path / "joints.csv", out=tmp_path / "out.csv", target="S_ini")["rigid"] == 1
    assert rows(tmp_path / "out.csv")[0]["S_ini"] == ""


def test_an_angle_under_another_name_is_not_taken_for_a_right_one(cli, tmp_path):
    (tmp_path / "joints.csv").write_text("b0,h0,t0,b1,h1,t1,Winkel\n100,100,6,60,60,6,45\n")
    run = cli("sample", tmp_path / "joints.csv", "--target", "S_ini", "--out", tmp_path / "out.csv")
    assert run.status == 2 and "angle" in run.err


def test_without_the_solver_it_says_how_to_get_it(campaign, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("KRIGTRUSS_CCX", "no-such-solver")
    run = cli("sample", campaign(), "--out", tmp_path / "out.csv")
    assert run.status == 2 and "apt-get install calculix-ccx" in run.err


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (JOINT.replace("t1 = 6", "t1 = 40"), "joint 1: t1 = 40 is too thick"),
        (JOINT.replace("b1 = 60", "b1 = 160"), "wider than the chord"),
        (JOINT.replace("t0 = 6", "t0 = nan"), "joints.1.t0"),
        (JOINT.replace("angle", "angel"), "did you mean 'angle'"),
        ("format = 2\n" + JOINT, "needs a newer krigtruss"),
        ("[draw]\ncount = 100000\n", "20000"),
        ("", "no joints"),
    ],
)
def test_a_bad_campaign_gets_one_line(campaign, cli, tmp_path, body, cause):
    run = cli("sample", campaign(body), "--out", tmp_path / "out.csv")
    assert run.status == 2 and cause in run.err and "c.toml" in run.err and run.err.count("\n") == 1


@pytest.mark.parametrize("content", ["a,b\n1,2\n", "my notes\n", "b0,h0,t0,b1,h1,t1,angle,S_ini\n"])
def test_another_file_is_never_overwritten(campaign, solver, cli, tmp_path, content):
    solver("exit 1")
    (tmp_path / "mine.csv").write_text(content)
    assert cli("sample", campaign(), "--out", tmp_path / "mine.csv").status == 2
    assert (tmp_path / "mine.csv").read_text() == content


def test_a_campaign_and_table_of_format_1_still_resume(tmp_path):
    out = shutil.copy(FIXTURES / "samples_v1.csv", tmp_path)
    result = krigtruss.sample(FIXTURES / "campaign_v1.toml", out=out)
    assert (result["ok"], result["new"]) == (4, 0)


def test_a_larger_draw_keeps_the_smaller_one():
    assert draw_joints(Draw(count=40, seed=5))[:10] == draw_joints(Draw(count=10, seed=5))
