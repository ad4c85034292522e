"""The limits of a machine, a container and the package."""

import os
from pathlib import Path

import pytest

from skbio_geodesic import _cgroups, geodesic_distance
from skbio_geodesic._memory import require_memory
from skbio_geodesic._pairwise import threads
from tests import simulate
from tests.pairwise.processes import linux_only, python


def test_too_many_tips():
    star = f"({':1,'.join(simulate.names(20_001))}:1);"
    with pytest.raises(ValueError, match=r"20,001 tips, and the limit is 20,000.* GB"):
        geodesic_distance(star, star)
    assert geodesic_distance(star, star, taxa=simulate.names(20_000)) == 0


@linux_only
def test_a_matrix_that_cannot_fit_is_refused():
    result = python(
        "import resource, psutil, skbio_geodesic\n"
        "cap = psutil.Process().memory_info().vms + 10**9\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap))\n"
        "skbio_geodesic.geodesic_dists(['(A:1,B:1,C:1,D:1);'] * 20_000)"
    )
    assert "20,000 x 20,000 matrix needs 3.20 GB" in result.stderr
    assert "condensed=True" in result.stderr


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Put the process in some control groups, on a machine of 64 cores."""
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_cgroups, "_MOUNT", tmp_path)
    monkeypatch.setattr(_cgroups, "_MEMBERSHIP", tmp_path / "membership")

    def enter(membership, files):
        for name, text in (files | {"membership": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return enter


def quota_v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 50_000}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/job/step", {"job/cpu.max": "4000 1000", "job/step/cpu.max": "max 1000"}, 4),
        ("3:cpu,cpuacct:/docker/unseen\n0::/", quota_v1("cpu", 100_000), 2),
        ("3:cpu,cpuacct:/job", quota_v1("cpu", -1) | quota_v1("cpu/job", 250_000), 5),
        ("3:cpu:/\n2:cpuset:/other", quota_v1("cpu", -1) | quota_v1("cpu/other", 50_000), 64),
    ],
)
def test_the_default_threads_keep_to_a_cpu_quota(container, membership, files, cores):
    container(membership, files)
    assert threads.parse_n_jobs(None) == threads.parse_n_jobs(-1) == cores
    assert threads.parse_n_jobs(7) == 7


@pytest.mark.parametrize(
    ("membership", "limit", "counts"),
    [
        ("0::/job/step", "job/memory.max", "anon {}\nfile 40000000\nshmem 10000000"),
        (
            "4:memory:/job/step",
            "memory/job/memory.limit_in_bytes",
            "rss 0\ntotal_cache 40000000\ntotal_rss {}\ntotal_shmem 10000000",
        ),
    ],
)
def test_memory_that_others_in_the_container_hold_counts(container, membership, limit, counts):
    stat = str(Path(limit).with_name("memory.stat"))
    container(membership, {limit: 64 * 10**9, stat: counts.format(63_940_000_000)})
    require_memory(49_000_000, "This", "")
    with pytest.raises(MemoryError, match=r"only 0\.05 GB"):
        require_memory(51_000_000, "This", "")
