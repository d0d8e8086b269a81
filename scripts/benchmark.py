"""Our speed as ratios to peers in the same run: benchmark.py [NAME ...].

Each measurement is the best of several, in a process of its own, so that peak memory is its own.
"""

import json
import os
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from adding import adding
from batching import batching
from scaling import ONE_THREAD, PER_MEGABYTE, scaling
from shrubwright.core import Recipe, burn, export, load, voxelise
from shrubwright.core.fire.methods import burning
from shrubwright.core.formats.table import choose
from shrubwright.core.models.rules.settings import system_of
from shrubwright.core.scene.scene import scene_of
from shrubwright.shrub_addon.render.outputs import render, save
from shrubwright.shrub_addon.render.shot import Shot
from sliders import sliding

COMMUNITIES = (
    "chaparral",
    "juniper-woodland",
    "mixed-chaparral",
    "pinyon-juniper",
    "sagebrush-steppe",
)
Result = tuple[float, float]  # things made, and seconds
Measured = tuple[float, float, float]  # those, and peak MB


def best(work: Callable[[], float], repeats: int = 7) -> Result:
    def timed() -> Result:
        start = time.perf_counter()
        return work(), time.perf_counter() - start

    return max((timed() for _ in range(repeats)), key=lambda result: result[0] / result[1])


def juniper(form: str, expanded: bool) -> Result:
    """Foliage units of a 4 m juniper. If `expanded`, every column of every twig and unit is read too."""
    recipe = load("juniper", diameter=4, form=form)

    def work() -> int:
        plant = scene_of(recipe.grow()).variants[0]
        for part in (plant.wood, plant.foliage) if expanded else ():
            replace(part)
        return len(plant.foliage)

    return best(work)


def large_render() -> Result:
    """A juniper 9 m across and tall, from the recipe to the default picture."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        plant = scene_of(load("juniper", diameter=9, height=9).grow())
        render(plant, Path(folder, "a.png"), Shot())
        return len(plant.variants[0].foliage), time.perf_counter() - start


def instanced(count: int, as_asset: bool) -> Result:
    """A Cycles render of so many collection instances of a mature juniper, live or as an asset."""
    import bpy
    from shrubwright.shrub_addon.objects import assets, shrubs
    from shrubwright.shrub_addon.objects.asset_meshes import see_through_cards

    bpy.ops.wm.read_factory_settings()
    scene: Any = bpy.context.scene
    shrub = shrubs.create(load("juniper-mature"), source := bpy.data.collections.new("Juniper"))
    if as_asset:
        assets.make_asset(shrub, 10_000)
        see_through_cards(scene)
    for number in range(count):
        scene.collection.objects.link(copy := bpy.data.objects.new("Juniper", None))
        copy.instance_type, copy.instance_collection = "COLLECTION", source
        copy.location = (-4 * (number % 10), 4 * (number // 10), 0)
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 10
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    start = time.perf_counter()
    bpy.ops.render.render()
    return count, time.perf_counter() - start


def chaparral_file(suffix: str) -> Result:
    """The bytes of the default chaparral in a file. A .blend is saved without compression."""
    import bpy
    from shrubwright.shrub_addon.objects import shrubs

    with tempfile.TemporaryDirectory() as folder:
        start, path = time.perf_counter(), Path(folder, f"a.{suffix}")
        if suffix == "blend":
            scene: Any = bpy.context.scene
            shrubs.create(load("chaparral"), scene.collection)
            bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=False)
        else:
            save(choose(None, path), load("chaparral").grow(), path, {})
        return path.stat().st_size, time.perf_counter() - start


def helios(tree: str) -> Result:
    import pyhelios  # pyright: ignore[reportMissingImports]

    results = []
    for _ in range(3):
        with pyhelios.Context() as context, pyhelios.WeberPennTree(context) as maker:
            start = time.perf_counter()
            built = maker.buildTree(getattr(pyhelios.WPTType, tree))
            seconds = time.perf_counter() - start
            results.append((len(maker.getLeafUUIDs(built)), seconds))
    return max(results, key=lambda result: result[0] / result[1])


def stand(hectares: float, task: str, preset: str = "chaparral") -> Result:
    """A stand, from the recipe to a picture or to an FDS case of 0.5 m cells."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        grown = load(preset, size=100 * hectares**0.5).grow()
        if task == "render":
            render(grown, Path(folder, "a.png"), Shot((640, 360), 4))
        else:
            export(grown, Path(folder, "case"), "fds", cell=0.5)
        return len(scene_of(grown)), time.perf_counter() - start


def hectare(preset: str) -> Result:
    """The plants in a hectare, and the seconds that all cores together spend on its picture."""
    start = time.process_time()
    return stand(1, "render", preset)[0], time.process_time() - start


def our_voxels(cell: float) -> Result:
    plant = load("juniper", diameter=2, height=2).grow()
    return best(lambda: len(voxelise(plant, cell)))


def fastfuels_voxels(cell: float) -> Result:
    from fastfuels_core import trees, voxelization  # pyright: ignore[reportMissingImports]

    tree = trees.Tree(65, 1, 10.0, 2.0, 0.9, max_crown_radius=1.0)
    grid = voxelization.voxelize_tree
    return best(lambda: int((grid(tree, cell, cell, seed=1).distribute_biomass() > 0).sum()))


_WEED = "F[+F]F[-F]F"  # figure 1.24a of The Algorithmic Beauty of Plants
_STOCHASTIC = f"F -> {_WEED} : 0.5\nF -> F[-F]F[+F]F : 0.5"
_PARAMETRIC = "F(l) -> F(l)[+(25.7)F(l*0.9)]F(l)[-(25.7)F(l*0.9)]F(l)"


def our_rules(axiom: str, rule: str) -> Result:
    """From the text to the ends of every segment."""
    text = f"axiom: {axiom}\nangle: 25.7\nderivations: 7\n{rule}"

    def work() -> int:
        system = system_of(text, Recipe.from_rules(text).values)
        return len(system.sketch().end)

    return best(work)


def lsys_rules() -> Result:
    import lsys  # pyright: ignore[reportMissingImports]

    return best(lambda: len(lsys.Lsys("F", f"F={_WEED}", 7, da=25.7, memory_check=False).coords), 3)


_BLAZE = "dialect: fire\nrules: {rules}\nsize: {size}\n{more}\n"


def fire_front(size: str, rules: str, more: str, wind: float = 0) -> Result:
    """Cells burned, on a site whose rules are written for the purpose."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "site.lsys")).write_text(
            _BLAZE.format(rules=rules, size=size, more=more)
        )
        start = time.perf_counter()
        result = burn(path, wind=wind, duration=1e6)
        return int(result.lit.sum()), time.perf_counter() - start


def fire_steps(size: str) -> Result:
    """The first 150 steps of one and the same fire, without setting up or summing up."""
    more = "field fuel = 0.5\ncell: 1\nignite: 100,100"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "site.lsys")).write_text(
            _BLAZE.format(rules="heat", size=size, more=more)
        )
        steps = burning(path, {})
        next(steps)
    start = time.perf_counter()
    return len(list(islice(steps, 150))), time.perf_counter() - start


def flame_contact(diameter: float) -> Result:
    plant = load("juniper", diameter=diameter, moisture=0.3, denseness="dense").grow()
    return best(lambda: len(burn(plant, ignite="line").consumed), 3)


def fires() -> None:
    small, large = (measure(fire_steps, size)[1] for size in ("200, 200, 1", "2000, 2000, 1"))
    print(f"the same front on 100 times the cells: {large / small:.2f} x the time a step")
    bed = "field rate = 0.4\nfield stretch = 2\nfield heading = 30\nfield fuel = 1"
    plant = (
        "field wall = (x % 100 = 0 | y % 100 = 0) & x % 100 + y % 100 > 10 & (x + y) % 100 < 90\n"
    )
    plant += "field fuel = 2 * (z = 0)\nfield moisture = 0.08\nignite: 50,50:950,1450\n"
    for name, arguments in (
        ("Rothermel, 1000 x 1000", ("1000, 1000, 1", "rothermel", bed)),
        (
            "factory, 1000 x 1500 x 15",
            ("1000, 1500, 15", "heat", plant + "#define warming 3\n#define burning 0.4"),
        ),
    ):
        count, seconds, peak = measure(fire_front, *arguments)
        print(f"{name}: {count:,.0f} cells burned in {seconds:.0f} s, {peak:.0f} MB")
    few, many = (measure(flame_contact, diameter) for diameter in (0.85, 3.2))
    print(
        f"flame contact: {many[0] / few[0]:.1f} x the elements take {many[1] / few[1]:.1f} x the time"
    )


def grown_tree(preset: str, changes: dict[str, float]) -> Result:
    recipe = load(preset, **changes)
    return best(lambda: len(scene_of(recipe.grow()).variants[0].wood), 5)


def plain_pine(changes: dict[str, float]) -> Result:
    oracle = runpy.run_path(str(Path(__file__).parent.parent / "tests/support/plain_lignum.py"))
    return best(lambda: len(oracle["grow"](load("scots-pine", **changes).values)), 3)


def trees() -> None:
    quiet = dict.fromkeys(("slenderness_sd", "dominance_sd", "bend_sd", "turn_sd"), 0)
    ours = measure(grown_tree, "scots-pine", quiet)
    beside(f"LIGNUM, {ours[0]:,.0f} segments", ours, "plain numpy", measure(plain_pine, quiet))
    count, seconds, peak = measure(grown_tree, "deciduous", {})
    print(f"deciduous, {count:,.0f} segments: {seconds:.2f} s, {peak:.0f} MB")


def measure(work: Callable[..., Result], *arguments: object) -> Measured:
    command = [sys.executable, __file__, "--one", json.dumps([work.__name__, *arguments])]
    environment = os.environ | ONE_THREAD
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    line = next(line for line in output.stdout.splitlines() if line.startswith("RESULT"))
    return tuple(json.loads(line.removeprefix("RESULT")))


def growing() -> None:
    rates = []
    for tree in ("ALMOND", "OLIVE", "LEMON", "WALNUT"):
        count, seconds, peak = measure(helios, tree)
        rates.append(count / seconds)
        print(f"pyhelios3d {tree.lower():<8} {rates[-1]:>12,.0f} leaves/s {peak:6.0f} MB")
    for form, expanded in (("natural", False), ("natural", True), ("paper", False)):
        count, seconds, peak = measure(juniper, form, expanded)
        print(
            f"4 m juniper {form + ', expanded' * expanded:<17} {count / seconds:>12,.0f} units/s  "
            f"{peak:6.0f} MB  {count / seconds / max(rates):.1f} x the fastest tree"
        )


def rendering() -> None:
    print(
        "9 m juniper: {:,.0f} units rendered in {:.0f} s, {:.0f} MB".format(*measure(large_render))
    )


def communities() -> None:
    adding(COMMUNITIES)
    print("\n| 1 ha, from recipe to picture | plants | processor time | memory |")
    for preset in COMMUNITIES:
        plants, seconds, peak = measure(hectare, preset)
        print(
            f"| `{preset}` | {plants:,.0f} | {seconds:.0f} s | {peak / 1000:.1f} GB |", flush=True
        )


def stands() -> None:
    for task in ("render", "export"):
        small, large = (measure(stand, hectares, task) for hectares in (1, 10))
        for name, (count, seconds, peak) in (("1 ha", small), ("10 ha", large)):
            print(f"{task} {name:>5}: {count:6,.0f} plants {seconds:5.1f} s {peak:6.0f} MB")
        print(f"{task}: ten times the area takes {large[1] / small[1]:.1f} x the time")


def beside(task: str, ours: Measured, peer: str, theirs: Measured) -> None:
    print(
        f"{task}: {1000 * ours[1]:,.1f} ms, {ours[2]:.0f} MB; {peer} {1000 * theirs[1]:,.1f} ms, "
        f"{theirs[2]:.0f} MB; {theirs[1] / ours[1]:.2f} x its speed"
    )


def voxels() -> None:
    for cell in (0.02, 0.05, 0.1):
        beside(
            f"voxels of {cell} m",
            measure(our_voxels, cell),
            "fastfuels-core",
            measure(fastfuels_voxels, cell),
        )


def assets() -> None:
    for kind, as_asset in (("live", False), ("as an asset", True)):
        one, many = (measure(instanced, count, as_asset)[2] for count in (1, 100))
        print(f"a mature juniper {kind}: {one:.0f} MB, and 100 take {many / one:.2f} times that")
    for suffix in ("blend", "glb", "usdz", "fbx"):
        size, seconds, _ = measure(chaparral_file, suffix)
        print(f"chaparral as .{suffix}: {size / 1e6:.1f} MB in {seconds:.1f} s")


def rules() -> None:
    theirs = measure(lsys_rules)
    beside("plain rules", measure(our_rules, "F", f"F -> {_WEED}"), "lsys", theirs)
    beside("parametric rules", measure(our_rules, "F(1)", _PARAMETRIC), "lsys", theirs)
    beside("stochastic rules", measure(our_rules, "F", _STOCHASTIC), "lsys", theirs)


BENCHMARKS = {
    "rules": rules,
    "growing": growing,
    "sliding": sliding,
    "rendering": rendering,
    "batching": batching,
    "stands": stands,
    "communities": communities,
    "assets": assets,
    "voxels": voxels,
    "fire": fires,
    "trees": trees,
    "scaling": scaling,
}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        name, *given = json.loads(sys.argv[2])
        result = globals()[name](*given)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / PER_MEGABYTE
        print("\nRESULT", json.dumps([*result, peak]))
    else:
        for name in sys.argv[1:] or BENCHMARKS:
            BENCHMARKS[name]()
