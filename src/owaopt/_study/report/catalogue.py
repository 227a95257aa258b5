"""Every figure, table and file of numbers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from owaopt._study.design.config import SOLVE_KEYS
from owaopt._study.report.artifact import STRUCTURES, Artifact, Where

APPENDIX, PAPER = "tables/appendix.tex", "paper.pdf"

_OPTIMA: Where = ({"track": "native", "method": "exact"},)
_HIGHS: Where = ({"track": "highs"}, *_OPTIMA)
_NATIVE: Where = ({"track": "native"},)
_HURWICZ: Where = ({"track": "hurwicz"},)
_SCALING: Where = ({"track": "scaling"},)
_FLIGHTS: Where = ({"track": "flights"},)
_FAMILIES = (*STRUCTURES, "flights")
_CLAIMS: Where = ({"track": "highs"}, *_NATIVE)
_CLAIM_KEYS = ("confidence", "seed", "instances", "highs")
_QUALITY_CODE = ("claims.claim", "claims.quality")
_CLAIM_CODE = _QUALITY_CODE + tuple(
    f"claims.{name}" for name in ("theory", "worst_cases", "examples", "experiments", "timing")
)


def _with_intervals(function: str, caption: str, where: Where, **more: Any) -> Artifact:
    return Artifact(function, caption, ("confidence",), where, **more)


_ALL = (
    Artifact(
        "figures.hurwicz.hurwicz",
        "The article's Figure 1, and the measured ratios of the Hurwicz algorithms.",
        ("confidence", "bounds"),
        _HURWICZ,
        uses_solver=True,
    ),
    _with_intervals("figures.article.values", "The article's Figure 2: values with HiGHS.", _HIGHS),
    _with_intervals(
        "figures.article.times",
        "The article's Figure 3: times with HiGHS.",
        _HIGHS,
        uses_times=True,
    ),
    _with_intervals(
        "figures.article.uniform_sets", "Figure 4, each set with uniform costs.", _NATIVE
    ),
    _with_intervals(
        "figures.article.nominal_sets", "Figure 5, each set with nominal scenarios.", _NATIVE
    ),
    _with_intervals("figures.article.uniform_sets_highs", "Figure 4 from the HiGHS track.", _HIGHS),
    _with_intervals("figures.article.nominal_sets_highs", "Figure 5 from the HiGHS track.", _HIGHS),
    _with_intervals("figures.loss.loss", "The true loss of each aggregation.", _NATIVE),
    _with_intervals("figures.loss.certificates", "Guarantee, proven gap and true loss.", _NATIVE),
    _with_intervals(
        "figures.loss.tradeoff", "Loss against time on larger instances.", _SCALING, uses_times=True
    ),
    _with_intervals(
        "figures.loss.structures",
        "The loss on paths, assignments and trees.",
        (),
        any_of=STRUCTURES,
    ),
    _with_intervals("figures.flights.flights", "The loss on flight delays.", _FLIGHTS),
    Artifact(
        "figures.flights.clusters",
        "Why Alg2 fails on flight delays.",
        where=_FLIGHTS,
        redraws="flights",
        uses_solver=True,
        helpers=("redrawn",),
    ),
    Artifact(
        "figures.benchmark.benchmark", "The native engine and its peers.", uses_benchmark=True
    ),
    Artifact("figures.benchmark.growth", "The native engine's growth.", uses_benchmark=True),
    Artifact("tables.theory.bounds", "The article's Table 1.", ("bounds",), uses_solver=True),
    Artifact(
        "tables.theory.examples",
        "The worked examples of the article's Tables 2 and 3.",
        uses_solver=True,
        helpers=("claims.examples",),
    ),
    Artifact(
        "tables.results.sets",
        "The article's Table 4, with optima and exact solving times.",
        ("instances",),
        ({"track": "highs", "method": "exact"}, *_OPTIMA),
        uses_times=True,
    ),
    _with_intervals(
        "tables.time_limit.time_limit",
        "Merging against the exact MIP within the time limit, by kind of weights.",
        _HIGHS,
        uses_times=True,
        helpers=(*_QUALITY_CODE, "claims.timing"),
    ),
    _with_intervals(
        "tables.families.baselines",
        "Each method's loss on each problem.",
        _NATIVE,
        any_of=_FAMILIES,
    ),
    Artifact(
        "tables.families.effort",
        "Each method's time on each problem.",
        where=_NATIVE,
        any_of=_FAMILIES,
        uses_times=True,
    ),
    _with_intervals(
        "tables.findings.findings",
        "The article's findings about losses, tested on other problems.",
        _NATIVE,
        any_of=_FAMILIES,
        helpers=_QUALITY_CODE,
    ),
    Artifact(
        "tables.flights.missing",
        "The loss on flight delays, by the minutes that a missing arrival counts.",
        where=(*_FLIGHTS, {"track": "flights_missing"}),
        helpers=("redrawn",),
    ),
    _with_intervals(
        "tables.flights.holdout",
        "The solutions for flight delays, judged on days that they have not seen.",
        ({"track": "flights_holdout"},),
        redraws="flights_holdout",
        helpers=("redrawn",),
    ),
    Artifact(
        "tables.problems.problems",
        "The true loss of each aggregation on problems that were added to the study.",
        uses_other_problems=True,
    ),
    Artifact("tables.benchmark.peers", "Mean seconds of each solver.", uses_benchmark=True),
    *(
        Artifact(
            f"tables.claims.{name}",
            caption,
            _CLAIM_KEYS,
            _CLAIMS,
            uses_times=True,
            uses_solver=True,
            helpers=_CLAIM_CODE,
        )
        for name, caption in (
            ("claims", "The article's claims, and our verdicts."),
            ("claim_tests", "The test behind each verdict."),
            ("claim_numbers", "The verdicts and measurements that the text quotes."),
        )
    ),
    Artifact(
        "tables.numbers.setup_numbers",
        "The config values and counts that the text quotes.",
        ("name", *SOLVE_KEYS, "bounds", "confidence"),
        ({},),
        uses_times=True,
    ),
    Artifact(
        "tables.numbers.loss_numbers",
        "The losses that the text quotes.",
        ("confidence",),
        (*_NATIVE, *_HURWICZ),
    ),
    Artifact(
        "tables.numbers.time_numbers",
        "The times and time-limited results that the text quotes.",
        where=(*_HIGHS, *_SCALING),
        uses_times=True,
    ),
    Artifact(
        "tables.agreement.agreement_numbers",
        "How often the two engines give the same answer.",
        ("gap", "instances"),
        ({"track": "highs"}, *_NATIVE),
        redraws="knapsack",
        uses_solver=True,
        other_code=("_study/provenance/ties.py",),
    ),
    _with_intervals(
        "tables.flights.flight_numbers",
        "What the text quotes about the flight delays.",
        _FLIGHTS,
        redraws="flights",
        uses_solver=True,
        helpers=("redrawn",),
    ),
    Artifact(
        "tables.benchmark.benchmark_numbers",
        "The benchmark figures that the text quotes.",
        uses_benchmark=True,
    ),
)
ARTIFACTS = {artifact.name: artifact for artifact in _ALL}


def remove_others(results: Path, kept: Sequence[str]) -> None:
    """Delete the figures and tables that only an earlier config of this folder could show."""
    for artifact in ARTIFACTS.values():
        if artifact.files[0] not in kept:
            for file in artifact.files:
                (results / file).unlink(missing_ok=True)
