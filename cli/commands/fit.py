"""The command `fit`."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from ...core import Recipe, ShrubError, load
from ...core.base.files import replacing
from ...core.display.plots import fit_charts
from ...core.fitting.search import OPTIONS, Search
from ...core.recipes.readers import READER_OPTIONS, from_toml
from ...core.recipes.species_files import spare_species_file
from ..common.console import run, say, warn
from ..common.plots import write_plot
from ..common.source import flags_given, pairs_of, spare_source
from ..workers import pools


def _scan(arguments: Namespace) -> Recipe:
    source = load(arguments.source, **flags_given(arguments, READER_OPTIONS))
    trees = [text for text, _ in source.placed()]
    number = 1 if len(trees) == 1 and arguments.tree is None else arguments.tree or 0
    if not 1 <= number <= len(trees):
        many = f"{len(trees)} trees; pick one with --tree 1 to {len(trees)}"
        raise ShrubError(
            f"{arguments.source} holds {many if trees[1:] else 'one tree; leave --tree out'}"
        )
    tree = source if source.is_one_plant else from_toml(trees[number - 1])
    return tree.one_plant(
        f"{arguments.source} is a stand or an inventory; give the cylinder model of a plant"
    )


def fit(arguments: Namespace) -> None:
    spare_source(arguments)
    spare_species_file(arguments.output)
    fixed, workers, path = (
        pairs_of("--set", arguments.set),
        pools.worker_count(arguments),
        Path(arguments.output).expanduser(),
    )
    model = load(arguments.model, **fixed).one_plant(
        f"{arguments.model} is a stand; give the model of one plant, such as scots-pine"
    )
    options = flags_given(arguments, (option.name for option in OPTIONS))
    with replacing(path) as scratch:
        search = Search(
            _scan(arguments),
            model,
            options,
            arguments.free,
            fixed,
            path.with_name(f"{path.name}.checkpoint"),
        )
        if done := search.resume():
            print(f"Resuming after generation {done}", file=sys.stderr)
        elif search.checkpoint and search.checkpoint.exists():
            warn(
                [
                    f"{search.checkpoint} is of another fit; this one starts afresh, and will replace it"
                ]
            )
        with (
            pools.connected(arguments.scheduler) as client,
            pools.running(workers, client) as runner,
        ):

            def doing() -> str:
                best = (
                    f", best score {search.history[-1].scores.min():.3f}" if search.history else ""
                )
                return f"{len(search.history)} of {search.options['generations']} generations{best}"

            result = run(search.run(runner.values), doing)
        scratch.write_text(result.recipe.to_toml(), encoding="utf-8")
    plot, figures = path.with_name(f"{path.name}.svg"), result.figures
    write_plot(fit_charts(result), plot, f"{result.recipe.title}, seed 1")
    warn(figures["warnings"])
    if arguments.json:
        say(json.dumps(figures, indent=2))
        return
    for name, value in figures["parameters"].items():
        say("{:<22}{:>10g}   of {:g} to {:g}".format(name, value, *figures["bounds"][name]))
    say(f"\nOn {figures['fresh_seeds']} fresh seeds{'scan':>15}{'model':>10}")
    for name, row in figures["sizes"].items():
        say(
            f"{name.replace('_', ' '):<22}{row['scan']:>10.3g}{row['model']:>10.3g}{row['error']:>+8.0%}"
        )
    say(
        "distance {distance:.3f}, by the paper's measure {paper_distance:.3f}; {deaths} died".format(
            **figures
        )
    )
    say(f"Wrote {path} and {plot}. Each --seed grows another look-alike")
