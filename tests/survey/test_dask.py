"""A batch on a real Dask cluster, on loopback."""

import os
import signal
import socket
from functools import partial

import pytest
from astropy.table import Table
from survey_stars import FAST, FAST_FLAGS, LOOPBACK, assert_same_rows, long_table, star

from astropy_ce import find_periods
from astropy_ce.cli import main
from astropy_ce.io import from_table
from astropy_ce.survey import pools
from astropy_ce.survey.search import Star
from astropy_ce.survey.state import State
from astropy_ce.survey.tasks import search_stars

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

N_STARS = 40
search = partial(find_periods, long_table(N_STARS), id_column="star", **FAST)


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def expected():
    return search(workers=1)


def after_first_rows(monkeypatch, action):
    save, actions = State.save, [action]

    def save_and_act(state, finished):
        save(state, finished)
        while actions:
            actions.pop()()

    monkeypatch.setattr(State, "save", save_and_act)


def test_a_worker_killed_part_way_changes_nothing(client, expected, monkeypatch):
    pids = client.run(os.getpid)
    killed = []

    def kill():
        busy = max(client.processing().items(), key=lambda item: len(item[1]))[0]
        killed.append(pids[busy])
        os.kill(pids[busy], getattr(signal, "SIGKILL", signal.SIGTERM))

    after_first_rows(monkeypatch, kill)
    assert_same_rows(search(client=client), expected)
    assert killed[0] not in client.run(os.getpid, on_error="ignore").values()


def test_the_command_takes_a_schedulers_address(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # which is not the workers' directory
    os.mkdir("stars")
    for number in range(3):
        star(number).write(f"stars/{number}.csv")
    address = client.scheduler.address
    assert main(["batch", "stars", "-o", "out.ecsv", "--scheduler", address, *FAST_FLAGS]) == 0
    assert_same_rows(Table.read("out.ecsv"), find_periods("stars", workers=1, **FAST))


def test_a_lost_connection_ends_the_run_and_it_resumes(client, expected, tmp_path, monkeypatch):
    with distributed.Client(client.scheduler.address, set_as_default=False) as second:
        after_first_rows(monkeypatch, second.close)
        with pytest.raises(ConnectionError, match="scheduler"):
            search(tmp_path / "out.parquet", client=second)
    search(tmp_path / "out.parquet", client=client)
    assert_same_rows(Table.read(tmp_path / "out.parquet"), expected)


def test_workers_of_another_release_are_refused(client, monkeypatch):
    monkeypatch.setattr(pools, "__version__", "0.0.1")
    with pytest.raises(ValueError, match=r"install 0\.0\.1 on every worker"):
        search(client=client)


def test_an_address_with_no_scheduler_is_one_line(tmp_path, capsys):
    import dask

    star(0).write(tmp_path / "a.csv")
    command = ["batch", str(tmp_path / "a.csv"), "-o", str(tmp_path / "out.csv"), "--scheduler"]
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        assert main([*command, f"tcp://127.0.0.1:{ours.getsockname()[1]}"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "no Dask scheduler answers" in line
    assert os.listdir(tmp_path) == ["a.csv"]


def test_a_cluster_with_no_workers_is_waited_for_with_a_warning(monkeypatch):
    monkeypatch.setattr(pools, "_UNSTAFFED_SECONDS", 0)
    with (
        distributed.LocalCluster(
            n_workers=0, processes=False, protocol="tcp", **LOOPBACK
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        with pytest.warns(UserWarning, match="no workers"):
            pool = pools.Cluster(client)
        future = pool.submit(partial(int, "7"))
        cluster.scale(1)
        assert future.result(timeout=60) == 7


def test_a_star_that_kills_workers_becomes_a_row(client, monkeypatch):
    # Dask's own retries would kill workers as they start, and those are not replaced.
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)
    client.wait_for_workers(2, timeout=60)
    loads = [partial(os._exit, 1), partial(from_table, star(1))]
    stars = enumerate(Star(str(number), load) for number, load in enumerate(loads))
    finished = search_stars(pools.Cluster(client), stars, 2, FAST)
    rows = sorted(row for some in finished for row in some)
    assert [row["status"] for *_, row in rows] == ["failed", "ok"]
