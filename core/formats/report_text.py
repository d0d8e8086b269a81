"""The fuel report in words, for a terminal, the clipboard and the sidebar."""

import textwrap

from ..fuel.report import Report, headline, ratio, volume_name
from ..plant.size_classes import CLASS_LABELS, CLASS_NAMES

_WIDTH = 88  # characters in a line of prose
_BAR = 30  # characters in the longest bar of the profile
_LAYERS = 24  # most lines of the profile


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    if value == 0:
        return "0"
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:,.{min(max(2 - exponent, 0), 9)}f}"


def labelled(masses: Report) -> dict[str, float]:
    """One of the report's tables by class, flat and with labels."""
    labels = dict(zip(CLASS_NAMES, CLASS_LABELS, strict=True))
    wood = {f"Wood {labels[name]}": value for name, value in masses["wood"].items()}
    sums = {"Total": masses["total"], "  fine": masses["fine"], "  dead": masses["dead"]}
    return {"Foliage": masses["foliage"], **wood, **sums}


def profile_rows(report: Report, most: int) -> list[tuple[float, float, float]]:
    """Bottom, top and bulk density of at most `most` layers, from the top down."""
    profile = report["profile"]
    densities, depth = profile["bulk_density_kg_m3"], profile["layer_m"]
    step = -(-len(densities) // most)
    starts = reversed(range(0, len(densities), step))
    return [(i * depth, (i + step) * depth, sum(densities[i : i + step]) / step) for i in starts]


def as_text(report: Report) -> str:
    density, method = headline(report)
    values, load = report["parameters"], report["load_kg_m2"]
    facts = [f"{values['form']} form"] if isinstance(values.get("form"), str) else []
    facts += ["open habit"] if values.get("habit") == "open" and facts == ["natural form"] else []
    facts += [values["condition"]] if values.get("condition") in ("dead", "fallen") else []
    facts += [f"seed {values['seed']}"] if "seed" in values else []
    loads = [figure(load[name]) for name in ("total", "fine", "foliage")]
    lines = [
        ", ".join([report["title"], *facts]),
        "",
        f"Bulk density  {figure(density)} kg/m3 ({method})",
        *_extent(report),
        "Load          {} kg/m2 in all, {} fine, {} foliage".format(*loads),
        f"Elements      {report['primary_branches']:,} primary branches, "
        f"{report['segments']:,} woody segments, {report['foliage_units']:,} foliage units",
        "",
        _row("", "dry kg", "wet kg", "surface m2", "dry kg/m2"),
    ]
    dry, wet, area = (
        labelled(report[k]) for k in ("dry_mass_kg", "wet_mass_kg", "surface_area_m2")
    )
    for name in filter(dry.get, dry):
        cells = dry[name], wet[name], area[name], ratio(dry[name], report["ground_area_m2"])
        lines.append(_row(name, *map(figure, cells)))
    lines += ["", _row("Volume", "m3", "kg/m3")]
    for name, volume in report["volume_m3"].items():
        label = volume_name(name, report["voxel_size_m"]).capitalize()
        lines.append(_row(label, figure(volume), figure(report["bulk_density_kg_m3"][name])))
    lines += ["", _row("Height, m", "kg/m3")]
    layers = profile_rows(report, _LAYERS)
    peak = max(value for _, _, value in layers) or 1
    for bottom, top, value in layers:
        bar = "#" * round(_BAR * value / peak)
        lines.append(f"{_row(f'{bottom:.2f} to {top:.2f}', f'{value:.3f}')}  {bar}".rstrip())
    for source in report.get("sources", "").splitlines():
        lines += ["", *textwrap.wrap(source, _WIDTH)]
    lines += [f"\nWarning: {warning}" for warning in report["warnings"]]
    return "\n".join(lines)


def _extent(report: Report) -> list[str]:
    across, tall = figure(report["crown_diameter_m"]), figure(report["height_m"])
    if "cover" not in report:
        lines = [f"Crown         {across} m across, {tall} m tall"]
        if origin := report.get("origin_m"):
            lines.append("Origin        at {:.3f}, {:.3f}, {:.3f} in the scan".format(*origin))
        return lines + (surface_fuel(report) if "surface_fuel" in report else [])
    kinds = ", ".join(f"{own['plants']:,} {name}" for name, own in report["species"].items())
    x, y = report["origin_m"][:2]  # scans have a z too
    return [
        f"Cover         {report['cover']:.1%} of {figure(report['ground_area_m2'])} m2",
        f"Plants        {kinds}; {figure(report['plants_per_hectare'])} a hectare",
        *([f"Dead plants   {dead}"] if (dead := dead_plants(report)) else []),
        f"Fuel bed      {figure(report['fuel_bed_depth_m'])} m deep; the tallest plant is {tall} m",
        *surface_fuel(report),
        f"Head fire     {head_fire(report['fire'])}; a preview",
        *([f"Origin        at map coordinates {x:.0f}, {y:.0f}"] if x or y else []),
    ]


def dead_plants(report: Report) -> str:
    """How many of a stand's plants are dead, or nothing if none is."""
    standing, fallen = report.get("standing_dead_plants"), report.get("fallen_plants")
    if not (standing or fallen):
        return ""
    return (
        f"{standing:,} of those stand dead and {fallen:,} have fallen; "
        f"the living cover {report['live_cover']:.1%}"
    )


def surface_fuel(report: Report) -> list[str]:
    """Lines on what lies on the ground, which the plants' masses and loads do not include."""
    layers = report["surface_fuel"]
    lines = [
        f"{figure(report['surface_fuel_kg_m2'][name])} kg/m2 of {name}, {figure(own['depth_m'])} m deep "
        f"at moisture {own['moisture']:.2f}; {figure(own['dry_mass_kg'])} kg beside the plants'"
        for name, own in layers.items()
    ]
    if sizes := layers.get("wood", {}).get("sizes"):
        whole = layers["wood"]["dry_mass_kg"]
        shares = (f"{own['dry_mass_kg'] / whole:.0%} {size}" for size, own in sizes.items())
        lines.append(f"the wood is {', '.join(shares)}")
    if area := report.get("surface_fuel_area_m2"):
        lines.append(f"on {figure(area)} m2 around the plant")
    if layers and report["bare_ground"]:
        lines.append(f"{report['bare_ground']:.0%} of the ground is bare")
    first, *rest = lines or ["none"]
    return [f"Surface fuel  {first}", *(f"{'':14}{line}" for line in rest)]


def head_fire(figures: Report) -> str:
    slope = f" up a slope of {figures['slope']:.0%}" if figures["slope"] >= 0.005 else ""
    return (
        f"{figure(60 * figures['spread_rate_m_s'])} m/min with flames of "
        f"{figures['flame_length_m']:.1f} m, in a wind of {figures['wind_m_s']:g} m/s{slope}"
    )


def _row(label: str, *cells: str) -> str:
    return f"{label:<24}" + "".join(f" {cell:>11}" for cell in cells)
