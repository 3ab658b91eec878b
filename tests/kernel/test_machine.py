import psutil
import pytest

from lexprob import _machine, _system


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/jobs/one", {"jobs/memory.max": "1000000", "jobs/one/cpu.max": "50000 100000"}),
        ("0::/", {"memory.max": "max", "memory.high": "1000000", "cpu.max": "1 100000"}),
        *(
            (
                f"4:memory:/job\n3:{listed}:/job",
                {
                    "memory/job/memory.limit_in_bytes": "1000000",
                    f"{mounted}/job/cpu.cfs_quota_us": "100000",
                    f"{mounted}/job/cpu.cfs_period_us": "100000",
                },
            )
            for listed in ("cpu,cpuacct", "cpuacct,cpu")
            for mounted in ("cpu,cpuacct", "cpuacct,cpu", "cpu")
        ),
    ],
)
def test_a_container_limits_memory_and_cores(membership, files, tmp_path, monkeypatch):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(_machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(_machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr("os.cpu_count", lambda: 8)
    assert _machine.usable_memory.__wrapped__() == 1_000_000
    assert _machine._core_quota.__wrapped__() == 1


def test_the_memory_of_the_machine_is_what_psutil_finds():
    assert _system.memory_limits()[0] == pytest.approx(psutil.virtual_memory().total, rel=0.05)
