"""Runs workloads in turns, so that whatever else slows the machine slows each of them alike."""

from collections import defaultdict
from dataclasses import dataclass, field

from benchmarks.timing import Client, Figures, under_load

ROUNDS = 3
WARMING_LAPS = 8  # after which each worker has met nearly every path


class Floor:
    """Takes its turn like a workload."""

    def __init__(self, url):
        self.url, self.client = url, Client(url)
        self.writes, self.reads = defaultdict(list), {"8 connections": ["/floor"]}

    def deposit(self, number):
        for _ in range(4):
            self.client.call("GET", "/floor")
            self.writes["one client"].append(self.client.seconds)


def measure(workloads, *, deposits, seconds, settle=lambda: None):
    """By workload, then by operation. Of a read's rounds, the one with the middle throughput counts."""
    for start in range(0, deposits, 50):
        for workload in workloads.values():
            for number in range(start, min(start + 50, deposits)):
                workload.deposit(number)
    settle()
    for workload in workloads.values():
        for paths in workload.reads.values():
            warm_up(workload.url, paths)
    rounds = defaultdict(list)
    for _ in range(ROUNDS):
        for name, workload in workloads.items():
            for operation, paths in workload.reads.items():
                rounds[name, operation].append(under_load(workload.url, paths, seconds))
    results = {
        name: {operation: Figures.of(times) for operation, times in workload.writes.items()}
        for name, workload in workloads.items()
    }
    for (name, operation), figures in rounds.items():
        results[name][operation] = sorted(figures, key=lambda one: one.rate)[ROUNDS // 2]
    return results


def warm_up(url, paths):
    """By laps, since after a fixed time the rounds would hold an uneven share of first visits, which cost far more."""
    seconds = 1
    while under_load(url, paths, seconds).rate * seconds < WARMING_LAPS * len(paths):
        seconds *= 2


def print_figures(results):
    for name, operations in results.items():
        print(name, *(f"  {operation:16} {figures}" for operation, figures in operations.items()), sep="\n", flush=True)


@dataclass
class Verdicts:
    missed: list[str] = field(default_factory=list)

    def at_most(self, what, value, most, unit):
        self.note(what, f"{value:.2f} {unit}", f"at most {most}", value <= most)

    def at_least_percent(self, what, share, least):
        self.note(what, f"{share:.0%}", f"at least {least}%", share * 100 >= least)

    def note(self, what, figure, target, met):
        print(f"{'ok  ' if met else 'MISS'} {what}: {figure} ({target})", flush=True)
        self.missed += [] if met else [what]
