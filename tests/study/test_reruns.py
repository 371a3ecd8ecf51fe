"""What is refitted when something changes, and what survives a fault."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd

from rbgarch.frames import read_table
from rbgarch.market.demo import write_demo_market
from tiny_study import Study


def assert_same_results(study, reference):
    pd.testing.assert_frame_equal(study.forecasts(), reference.forecasts(), check_exact=True)
    for name in ("parameters.csv", "backtests.csv"):
        assert (study.results / "tables" / name).read_bytes() == (
            reference.results / "tables" / name
        ).read_bytes()


def test_a_killed_run_resumes_on_one_core_to_the_results_of_two(finished, tmp_path):
    study = Study.create(tmp_path)
    command = study.command("fits", "backtests")
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as run:
        while len(study.fits()) < 8:
            assert run.poll() is None
            time.sleep(0.05)
        second = study.run("fits", succeeds=False)
        os.killpg(run.pid, signal.SIGKILL)
    assert "another run is writing" in second
    kept = study.fits()
    assert not (study.results / "tables/backtests.csv").exists()

    study.run("fits", "backtests", cores=1)
    # At most the two jobs in flight are made again.
    assert len(kept.items() - study.fits().items()) <= 2
    assert_same_results(study, finished)


def test_a_full_disk_keeps_finished_fits_and_the_same_command_goes_on(finished, study):
    lost = next(study.results.glob("fits/rbgarch_t/*/*.npz"))
    size = lost.stat().st_size
    lost.unlink()
    kept = study.fits()

    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size - 2000, size - 2000))

    target = str(lost.relative_to(study.folder))
    assert "the disk is full" in study.run(target, succeeds=False, preexec_fn=shrink_the_disk)
    assert study.fits() == kept
    assert not list(lost.parent.glob(".partial*"))
    study.run(target)
    assert lost.stat().st_size > size - 2000
    assert kept.items() < study.fits().items()


def test_a_damaged_fit_is_never_used_and_is_made_again(finished, study):
    damaged = next(study.results.glob("fits/rbgarch/*/*.npz"))
    content = bytearray(damaged.read_bytes())
    content[len(content) // 3] ^= 1
    damaged.write_bytes(content)
    output = study.run("fits", succeeds=False)
    assert f"{damaged.name} is damaged" in output
    assert "Traceback" not in output
    study.run("fits", "backtests")
    assert_same_results(study, finished)


def test_appending_days_fits_only_the_new_window(study):
    before, batch = study.fits(), next(study.results.glob("work/simulations/*.json"))
    simulated = batch.stat().st_mtime_ns
    study.run("fits", "joint", "simulations", "--config", "end=2006-08-25")
    assert batch.stat().st_mtime_ns == simulated
    after = study.fits()
    assert before.items() <= after.items()
    new = after.keys() - before.keys()
    assert len({path.rpartition("/")[2].partition("_")[0] for path in new}) == 1
    assert len(new) == 2 * 4 + 1 + 1  # hubs by models, the baseline's market half, the joint stage


def test_a_new_level_and_weight_refit_nothing(study):
    before = study.fits()
    study.run("backtests", "joint", "--config", "risk={levels: [0.95], spot_weights: [0.25]}")
    assert study.fits() == before
    assert set(study.forecasts()[["level", "spot_weight"]].itertuples(index=False)) == {
        (0.95, 0.25)
    }


def test_compiling_again_refits_only_what_is_missing(study):
    before = study.fits()
    shutil.rmtree(study.results / "work/compiled")
    next(study.results.glob("fits/garch/*/*.npz")).unlink()
    (study.results / "tables/diagnostics.csv").unlink()
    study.run("fits")
    assert len(before.items() - study.fits().items()) == 1


def test_other_data_and_the_demo_are_kept_out_of_a_results_folder(study):
    before, parameters = study.fits(), read_table(study.results / "tables/parameters.csv")
    assert "holds a study of real prices" in study.run(
        "--config", "data=null", "hubs=null", succeeds=False
    )
    write_demo_market(study.folder / "other", seed=2, days=300, hubs=2)
    assert "holds fits of other data" in study.run(
        "--config", "data=other", "hubs=null", succeeds=False
    )
    assert study.fits() == before
    pd.testing.assert_frame_equal(read_table(study.results / "tables/parameters.csv"), parameters)


def test_a_bad_cell_stops_the_study_before_any_fit_and_without_a_traceback(tmp_path):
    study = Study.create(tmp_path)
    lines = (study.data / "NG1.csv").read_text().splitlines()
    lines[20] += "O"
    (study.data / "NG1.csv").write_text("\n".join(lines) + "\n")
    output = study.run(succeeds=False)
    assert "NG1.csv, line 21" in output
    assert "Traceback" not in output
    assert not study.fits()
    assert not (study.results / "work/simulations").exists()


def test_redrawing_a_figure_refits_nothing(study):
    before, figure = study.fits(), next(study.results.glob("figures/fig05*.pdf"))
    figure.unlink()
    study.run("figures")
    assert figure.exists()
    assert study.fits() == before


def test_the_scheduler_sets_no_timers_unless_a_rate_limit_is_asked_for(tmp_path):
    """They breed with every finished job, until a long run spends a core on them."""
    launch = """
import snakemake.cli
from snakemake.scheduling.job_scheduler import JobScheduler
JobScheduler._schedule_reevalutation = lambda *_: print("a timer")
snakemake.cli.main()
"""
    study = Study.create(tmp_path)

    def timers(*words):
        command = [sys.executable, "-c", launch, *study.command("prices", "--forceall", *words)[3:]]
        return subprocess.run(command, capture_output=True, check=True).stdout.count(b"a timer")

    assert timers() == 0
    assert timers("--max-jobs-per-timespan", "50/1s") > 0
