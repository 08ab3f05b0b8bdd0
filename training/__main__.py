"""Prepare data, train named runs, score and compare them, and install one in the package.

A run is named by its folder in WORK/runs. `installed-tbd`, `installed-tbd-bars` and so on name the
package's own networks. Only `install` writes into the package.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from beatscale.detectors import DETECTORS

from . import evaluate, recipe, sets
from .compare import comparison
from .confidence import reliability_table
from .install import install
from .join import join
from .models import SHAPES
from .run import INSTALLED, Run, find


def _prepare(arguments: argparse.Namespace) -> None:
    """Check the data sets' material, and make their examples."""
    from .prepare import prepare

    prepare(arguments.corpus, arguments.work, arguments.sets, arguments.pin, arguments.threads)


def _shares(words: Sequence[str]) -> dict[str, float]:
    pairs = (word.partition("=") for word in words)
    return {name: float(share or recipe.ALL.get(name, 1)) for name, _, share in pairs}


def _train(arguments: argparse.Namespace) -> None:
    """Train one run. Without --shape or --parent, it goes on from the installed network."""
    from .train import train

    given = {name: value for name, value in vars(arguments).items() if name in Run._fields}
    usual = recipe.ALL if arguments.teacher else recipe.LABELLED
    run = Run(**given, shares=_shares(arguments.sets) or usual)
    if not run.shape and not run.parent:
        run = run._replace(parent=INSTALLED + run.detector)
    train(arguments.work, run, arguments.threads, arguments.device)


def _join(arguments: argparse.Namespace) -> None:
    """Make a run whose network gives the mean of several runs' outputs."""
    join(arguments.work, arguments.name, arguments.members, arguments.base, arguments.blend)


def _calibrate(arguments: argparse.Namespace) -> None:
    """Fit the settings that follow a run's network."""
    from .calibrate import fit_detector
    from .causal_tuning import calibrate_live

    if arguments.name.startswith(INSTALLED):
        raise SystemExit("only `install` writes into the package; calibrate a run of 0 steps")
    saved = find(arguments.work, arguments.name)
    (calibrate_live if saved.is_live else fit_detector)(arguments.work, saved)


def _recipe(arguments: argparse.Namespace) -> None:
    """Train and calibrate all the runs that make the package's models."""
    from .train import train

    for step in recipe.STEPS:
        if isinstance(step, Run):
            train(arguments.work, step, arguments.threads, arguments.device)
        else:
            join(arguments.work, *step)
    for name in recipe.SHIPPED:
        _calibrate(argparse.Namespace(work=arguments.work, name=name))


def _table(arguments: argparse.Namespace, name: str) -> evaluate.Table:
    return evaluate.score(arguments.work, find(arguments.work, name), arguments.sets)


def _score(arguments: argparse.Namespace) -> None:
    """Score a run on the validation sets."""
    table = _table(arguments, arguments.name)
    print(evaluate.summary(table))
    real = [row for name in evaluate.RECORDED for row in table.get(name, ()) if "confidence" in row]
    if real:
        print(
            "\nOn the recordings, mean confidence / share right (files):",
            reliability_table(real),
            sep="\n\n",
        )


def _compare(arguments: argparse.Namespace) -> None:
    """Give the paired differences from one run to another, with 95 percent intervals."""
    print(comparison(_table(arguments, arguments.before), _table(arguments, arguments.after)))


def _install(arguments: argparse.Namespace) -> None:
    """Score runs, and copy their models into the package."""
    install(arguments.work, [find(arguments.work, name) for name in arguments.names])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    subparsers, commands = parser.add_subparsers(required=True, metavar="COMMAND"), {}
    for job in (_prepare, _train, _join, _calibrate, _score, _compare, _install, _recipe):
        name = job.__name__.strip("_")
        commands[name] = subparsers.add_parser(name, help=job.__doc__, description=job.__doc__)
        commands[name].set_defaults(job=job)
        if job is _prepare:
            commands[name].add_argument("corpus", type=Path, help="holds the manifests' files")
        commands[name].add_argument("work", type=Path, help="the folder for examples and runs")

    add = commands["prepare"].add_argument
    add("--sets", nargs="+", default=sets.names(), choices=sets.names(), metavar="SET")
    add("--pin", action="store_true", help="write the material's checksums into the manifests")
    add("--threads", type=int, help="default: one for each core")
    for name in ("train", "join", "calibrate", "score"):
        commands[name].add_argument("name", help="of the run")
    add, defaults = commands["train"].add_argument, Run._field_defaults
    add("--detector", required=True, choices=DETECTORS)
    add("--steps", type=int, default=2000, help="default: %(default)s")
    add("--sets", nargs="+", default=[], metavar="SET[=SHARE]", help="default: the recipe's")
    add("--shape", choices=SHAPES, help="start a new network of this shape")
    add("--parent", metavar="RUN", help="start from this run's weights")
    add("--teacher", metavar="RUN", help="a run of pbd, which labels what has no labels")
    for name in ("seed", "rate", "dropout"):
        add(f"--{name}", type=type(defaults[name]), default=defaults[name], help="%(default)s")
    add("--for-bars", action="store_true", help="a beat network weighs the downbeats more")
    add("--bfloat16", action="store_true", help="train in half precision")
    for name in ("train", "recipe"):
        commands[name].add_argument("--threads", type=int, default=1, help="default: 1")
        commands[name].add_argument("--device", default="cpu", help="as torch names it")
    for name in ("train", "join"):
        commands[name].add_argument("--base", metavar="RUN", help="gives the rest of the model")
    commands["join"].add_argument("--blend", action="store_true", help="take the mean weights")
    commands["join"].add_argument("members", nargs="+", metavar="member", help="a run")
    for name in ("before", "after"):
        commands["compare"].add_argument(name, help="a run")
    for name in ("score", "compare"):
        music = evaluate.music_sets()
        commands[name].add_argument(
            "--sets", nargs="+", default=music, choices=music, metavar="SET"
        )
    commands["install"].add_argument("names", nargs="+", metavar="name", help="of a run")
    return parser


def main(words: Sequence[str] | None = None) -> None:
    arguments = _parser().parse_args(words)
    arguments.job(arguments)


if __name__ == "__main__":
    main()
