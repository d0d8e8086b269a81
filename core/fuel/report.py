"""The fuel report: masses, areas, crown volumes and bulk densities. The manual has each key."""

import math
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.constants import HECTARE
from ..geometry.terrain import Terrain
from ..plant.plant import ALIVE, DEAD, FALLEN
from ..plant.size_classes import CLASS_NAMES
from ..scene.scatter import under_crowns
from ..scene.scene import Scene, scene_of
from .classes import COUNTED, IS_DEAD, PARTS
from .crowns import crown_volumes, mass_profile
from .surface_report import surface_figures
from .table import FuelTable, fuel_table

Report = dict[str, Any]

MASS_NAMES = {"total": "total dry mass", "fine": "fine dry mass", "foliage": "dry foliage"}
_FLAT = "the plant is flat, so this volume is zero; set density_volume=voxel for a bulk density"


def fuel_report(
    scene: Scene, mass: str, volume: str, voxel_size: float, brief: bool = False
) -> Report:
    """Plain numbers, lists and dicts, ready for JSON.

    `mass` (total, fine or foliage) is what the bulk densities and the profile count. `volume` (hull,
    voxel, envelope or bed) names the bulk density that leads the report. A `brief` one lacks the
    profile, and the volumes that are slow to find and do not lead it.
    """
    under_plant = {}
    if scene.lone and scene.surface_fuel:
        under_plant = {**surface_figures(scene), "surface_fuel_area_m2": scene.area}
    if scene.lone and (plant := scene.plant(0)) is not scene.variants[0]:
        # It is scaled. Its cubes and layers are to be its own, and not its variant's stretched.
        scene = scene_of(plant)
    table = fuel_table(scene)
    site = _of_crown(scene) if scene.lone else _of_ground(scene, table)
    ground = site["ground_area_m2"]
    dry = _by_class(table.dry_mass)
    load: Report = {name: ratio(dry[name], ground) for name in MASS_NAMES}
    volumes = crown_volumes(scene, voxel_size, mass, only=volume if brief else None)
    if not scene.lone:
        volumes["bed"] = ground * site["fuel_bed_depth_m"]
        load["dead"] = dry["dead"] / ground
        load["wood"] = {name: kg / ground for name, kg in dry["wood"].items()}
    densities = {
        name: {method: ratio(dry[name], space) for method, space in volumes.items()}
        for name in MASS_NAMES
    }
    profile = {}
    if not brief:
        layers = mass_profile(scene, table.dry_mass @ COUNTED[mass], voxel_size, mass)
        profile["profile"] = _profile(layers.tolist(), voxel_size, ground)
    return {
        **site,
        **under_plant,
        **_counts(scene),
        "height_m": float(scene.heights.max()),
        "crown_diameter_m": float(scene.diameters.mean()),
        "wood_volume_m3": float(table.volume[:, ~COUNTED["foliage"]].sum()),
        "dry_mass_kg": dry,
        "wet_mass_kg": _by_class(table.dry_mass + table.water),
        "surface_area_m2": _by_class(table.area),
        "load_kg_m2": load,
        "volume_m3": volumes,
        "voxel_size_m": voxel_size,
        "bulk_density_kg_m3": dict(densities[mass]),
        "bulk_density_mass": mass,
        "bulk_density_volume": volume,
        "bulk_density_by_mass_kg_m3": densities,
        **profile,
        "warnings": [*scene.warnings, *([] if volumes[volume] else [_FLAT])],
    }


def _counts(scene: Scene) -> Report:
    each = [(len(own.wood), len(own.foliage), own.primary_branches) for own in scene.variants]
    totals = np.bincount(scene.variant, minlength=len(each)) @ np.array(each)
    return dict(
        zip(("segments", "foliage_units", "primary_branches"), totals.tolist(), strict=True)
    )


def _of_crown(scene: Scene) -> Report:
    """The ground of a plant by itself: its crown's circle, or the plot that its trees were grown on."""
    (plant,) = scene.variants
    trees, ground = plant.plot or (1, math.pi * plant.crown_diameter**2 / 4)
    origin = {"origin_m": list(plant.origin)} if any(plant.origin) else {}
    return {"plants": trees, "ground_area_m2": ground, **origin}


def _of_ground(scene: Scene, table: FuelTable) -> Report:
    """The figures that only plants on a ground have."""
    plants = np.bincount(table.species, minlength=len(table.species_names))
    masses = np.bincount(table.species, table.dry_mass.sum(axis=1), len(plants))
    return {
        "plants": len(scene),
        "variants": len(scene.variants),
        "species": {
            name: {"plants": int(count), "dry_mass_kg": float(kilograms)}
            for name, count, kilograms in zip(table.species_names, plants, masses, strict=True)
        },
        "ground_area_m2": scene.area,
        "origin_m": list(scene.origin),
        "cover": scene.cover,
        "live_cover": _live_cover(scene),
        "standing_dead_plants": int((scene.conditions == DEAD).sum()),
        "fallen_plants": int((scene.conditions == FALLEN).sum()),
        "plants_per_hectare": HECTARE * len(scene) / scene.area,
        "fuel_bed_depth_m": float(np.average(scene.heights, weights=scene.diameters**2 + 1e-300)),
        **surface_figures(scene),
    }


def _live_cover(scene: Scene) -> float:
    """The cover, less the part of it that lies under dead plants alone."""
    living = scene.conditions == ALIVE
    if living.all():
        return scene.cover
    probes, radii = Terrain.joined(scene.plots_or_ground).probes(), scene.diameters / 2
    under_living = under_crowns(probes, scene.position[living], radii[living])
    under_dead = under_crowns(probes, scene.position[~living], radii[~living])
    return scene.cover * ratio(int(under_living.sum()), int((under_living | under_dead).sum()))


def _by_class(amounts: Floats) -> Report:
    """One of the table's arrays, summed over the plants and named."""
    sums = amounts.sum(axis=0)
    return {
        **{name: float(sums[counted].sum()) for name, counted in COUNTED.items()},
        "dead": float(sums[IS_DEAD].sum()),
        "wood": {name: float(sums[name == PARTS].sum()) for name in CLASS_NAMES},
    }


def _profile(masses: list[float], depth: float, ground: float) -> Report:
    return {
        "layer_m": depth,
        "bottom_m": [round(layer * depth, 9) for layer in range(len(masses))],
        "dry_mass_kg": masses,
        "bulk_density_kg_m3": [ratio(kg, ground * depth) for kg in masses],
    }


def ratio(amount: float, extent: float) -> float:
    """The amount for each unit of an area or a volume, or 0 if there is none."""
    return amount / extent if extent > 0 else 0.0


def volume_name(method: str, voxel_size: float) -> str:
    """A way to measure a crown's volume, in words."""
    names = {"hull": "convex hull", "envelope": "cone on cylinder", "bed": "fuel bed"}
    return names.get(method, f"occupied {voxel_size * 100:.3g} cm cubes")


def headline(report: Report) -> tuple[float, str]:
    """The leading bulk density in kg/m3, and its method in words."""
    method = report["bulk_density_volume"]
    mass = MASS_NAMES[report["bulk_density_mass"]]
    space = volume_name(method, report["voxel_size_m"])
    return report["bulk_density_kg_m3"][method], f"{mass} / {space}"
