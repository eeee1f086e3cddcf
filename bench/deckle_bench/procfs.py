"""What Linux knows of processes and of the machine."""

import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

_PROC = Path("/proc")


def cpu_seconds(root: int) -> float:
    """User and system time of a process and all below it, those that have ended included."""
    children: dict[int, list[int]] = defaultdict(list)
    ticks: dict[int, int] = {}
    for folder in _PROC.glob("[0-9]*"):
        with suppress(OSError):
            # The fields follow the command's name, which may itself hold spaces and brackets.
            fields = (folder / "stat").read_bytes().rpartition(b")")[2].split()
            children[int(fields[1])].append(int(folder.name))
            ticks[int(folder.name)] = sum(map(int, fields[11:15]))

    def total(pid: int) -> int:
        return ticks.get(pid, 0) + sum(map(total, children[pid]))

    return total(root) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    return _status_mb(pid, "VmRSS")


def peak_mb(pid: int) -> float:
    return _status_mb(pid, "VmHWM")


def processor() -> str:
    return _field(_PROC / "cpuinfo", "model name") or os.uname().machine


def file_system(folder: Path) -> str:
    mounts = [line.split() for line in (_PROC / "mounts").read_text().splitlines()]
    kinds = {Path(mount[1]): mount[2] for mount in mounts}
    return next((kinds[place] for place in (folder, *folder.parents) if place in kinds), "unknown")


def _status_mb(pid: int, name: str) -> float:
    """0 for a process that has ended."""
    return int(_field(_PROC / str(pid) / "status", name).removesuffix("kB") or 0) / 1024


def _field(file: Path, name: str) -> str:
    with suppress(OSError):
        for line in file.read_text().splitlines():
            key, _, value = line.partition(":")
            if key.strip() == name:
                return value.strip()
    return ""
