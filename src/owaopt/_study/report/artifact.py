"""A figure, table or file of numbers, with all that it may read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from owaopt._study.design.config import KNAPSACK_TRACKS, Config
from owaopt._study.provenance import digests
from owaopt._study.provenance.settings import Settings

Where = tuple[dict[str, Any], ...]

BENCHMARK_FILES = tuple(f"benchmarks/results/{n}" for n in ("peers.csv", "growth.csv", "run.json"))
STRUCTURES = ("paths", "assignments", "trees")
# The problems that have their own figures and tables.
_DISCUSSED = (*STRUCTURES, "flights", "flights_missing", "flights_holdout")


@dataclass(frozen=True)
class Artifact:
    """`function` is folder.module.name. It gets the config `keys` and the rows `where`."""

    function: str
    caption: str
    keys: tuple[str, ...] = ()
    where: Where = ()
    # It also gets the rows of those of these problems that the config names,
    any_of: tuple[str, ...] = ()
    # or of each problem that the paper does not discuss.
    uses_other_problems: bool = False
    # It gets the solutions too, and draws this problem's instances again to judge them.
    redraws: str | None = None
    uses_times: bool = False
    uses_benchmark: bool = False
    uses_solver: bool = False
    # Further code that it uses: modules of the report, and paths below src/owaopt.
    helpers: tuple[str, ...] = ()
    other_code: tuple[str, ...] = ()

    @property
    def module(self) -> str:
        return self.function.rpartition(".")[0]

    @property
    def name(self) -> str:
        return self.function.rpartition(".")[2]

    @property
    def is_figure(self) -> bool:
        return self.function.startswith("figures.")

    @property
    def uses_solves(self) -> bool:
        return bool(self.where or self.any_of) or self.uses_other_problems

    @property
    def files(self) -> list[str]:
        """The artifact itself, a version for screens, and its data."""
        folder, suffixes = ("figures", "pdf png") if self.is_figure else ("tables", "tex html")
        return [f"{folder}/{self.name}.{suffix}" for suffix in (*suffixes.split(), "csv")]

    def rows(self, problems: Iterable[str]) -> Where:
        return self.where + tuple({"track": name} for name in problems if self._reads(name))

    def _reads(self, problem: str) -> bool:
        return problem not in _DISCUSSED if self.uses_other_problems else problem in self.any_of

    def can_be_shown(self, config: Config) -> bool:
        """Stored solves may be older than a problem, and a config may leave one out."""
        rows = self.rows(config.problems)
        tracks = {condition["track"] for condition in rows if "track" in condition}
        return bool(rows) == self.uses_solves and tracks <= {*KNAPSACK_TRACKS, *config.problems}

    def settings(self, config: Config) -> Settings:
        shared = ("jobs", "data", "intervals", "figures.style" if self.is_figure else "tex")
        modules = (self.module, *shared, *self.helpers)
        code = [f"_study/report/{module.replace('.', '/')}.py" for module in modules]
        code += self.other_code
        if self.uses_solver:
            code += [*digests.solver_code(), *digests.problem_code("knapsack")]
        if self.redraws:
            code += digests.problem_code(self.redraws)
        keys = self.keys + ("problems",) * (bool(self.any_of) or self.uses_other_problems)
        sources = digests.of_code(code) | digests.of_sources(BENCHMARK_FILES * self.uses_benchmark)
        return Settings(config.pick(*keys), sources, watched=repr(self))
