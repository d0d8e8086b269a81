"""Reading FDS's output, against fdsreader and against the devices that FDS itself wrote."""

import json
import os
import shutil
from dataclasses import replace

import fdsreader
import numpy as np
import pytest
from fds_run import FOLDER, copied, cut_off
from scipy.interpolate import RegularGridInterpolator
from scipy.io import FortranFile
from scipy.spatial import KDTree
from shrubwright.core import ShrubError, export, load
from shrubwright.core.base.steps import finish
from shrubwright.core.formats.fds.exported import Exported
from shrubwright.core.formats.fds.results import plants
from shrubwright.core.formats.fds.results.fates import CHARRING, DRYING, WASTING, reached
from shrubwright.core.formats.fds.results.gas import FLAME, SMOKE, TEMPERATURE, Grid
from shrubwright.core.formats.fds.results.lamps import lamps_at
from shrubwright.core.formats.fds.results.matching import nearest
from shrubwright.core.formats.fds.results.prt5 import ParticleFile
from shrubwright.core.formats.fds.results.run import Run

FOLIAGE = "small_juniper_foliage"
pytestmark = pytest.mark.filterwarnings("ignore:Smoke3D data are")


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    fdsreader.settings.ENABLE_CACHING = False
    return fdsreader.Simulation(str(copied(tmp_path_factory.mktemp("judge") / "case")))


@pytest.fixture
def case(tmp_path):
    return copied(tmp_path / "case")


def burnt(folder, instead=None):
    return finish(plants.burnt_plants(Run(folder), instead))


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("field", "quantity", "factor"),
    [
        (FLAME, "HRRPUV", 1),
        (SMOKE, "SOOT DENSITY", 8700),
        (TEMPERATURE, "EFFECTIVE FLAME TEMPERATURE", 1),
    ],
)
def test_the_gas_of_both_meshes_is_fdsreaders(judge, field, quantity, factor):
    gas, theirs = Run(FOLDER).gas, judge.smoke_3d.get_by_quantity(quantity)
    assert gas.times == pytest.approx(theirs.times, abs=1e-5) and len(gas.times) == 11
    ours = np.array([gas.frame(field, number) for number in range(11)])
    south, north = (factor * theirs[mesh].to_physical() for mesh in judge.meshes)
    assert ours.max() > 0.1
    np.testing.assert_allclose(ours[:, :, :6], south[:, :, :6], rtol=1e-4)
    np.testing.assert_allclose(ours[:, :, 7:], north[:, :, 1:], rtol=1e-4)
    shared = np.isclose(ours[:, :, 6], [south[:, :, 6], north[:, :, 0]], rtol=1e-4)
    assert shared[0].all() or shared[1].all()  # the meshes differ a little where they meet
    assert gas.grid.low + 6 * gas.grid.cell == pytest.approx([2, 1, 1.2])
    middle = gas.times[3:5].mean()
    np.testing.assert_allclose(gas.at(field, middle), ours[3:5].mean(axis=0), rtol=1e-4)


def test_the_particles_are_fdsreaders(judge):
    listing = Run(FOLDER).listing
    assert [kind.name for kind in listing.classes] == [own.id for own in judge.particles]
    files = [list(ParticleFile.open(path).read(range(9))) for path in listing.particles]
    for number, theirs in enumerate(judge.particles):
        for frame, in_meshes in enumerate(zip(*files, strict=True)):
            assert in_meshes[0][0] == pytest.approx(judge.particles.times[frame])
            places, tags, values = zip(*(found[number] for _, found in in_meshes), strict=True)
            assert np.array_equal(np.concatenate(places), theirs.positions[frame])
            assert np.array_equal(np.concatenate(tags), theirs.tags[frame])
            for row, name in enumerate(listing.classes[number].quantities):
                assert np.array_equal(np.hstack(values)[row], theirs.data[name][frame])


@pytest.mark.parametrize("name", [FOLIAGE, "small_juniper_live_under_6mm"])
def test_the_ramps_give_the_mass_that_the_solvers_own_device_weighed(judge, name):
    fates = finish(Run(FOLDER).fates([name]))[name]
    dry = fates.mass * 0.2**3 / 1.1
    weighed = judge.devices[f"all_{name}"].data
    for time, theirs in zip(judge.devices["Time"].data, weighed, strict=True):
        state = reached(fates.ramps, time)
        ours = dry @ (1 - state[:, WASTING] + 0.1 * (1 - state[:, DRYING]))
        assert ours == pytest.approx(theirs, abs=0.09 * weighed[0])
    assert ours == pytest.approx(weighed[-1], abs=0.003 * weighed[0]) and ours < 0.8 * weighed[0]


def test_a_particle_that_leaves_the_file_has_burnt_away(case):
    """FDS drops a particle that has no mass left. Here the first of each class goes after 1 s."""
    path = case / "small_1.prt5"
    original = ParticleFile.open(path)
    frames = list(original.read(range(9)))
    with path.open("r+b") as raw:
        raw.truncate(original.frames[0].start - 12)
        raw.seek(0, 2)
        file = FortranFile(raw, "w")
        for number, (time, found) in enumerate(frames):
            file.write_record(np.float32(time))
            for places, tags, values in found.values():
                kept = np.arange(len(tags))[int(number > 1) :][:: -1 if number else 1]
                file.write_record(np.int32(len(kept)))
                file.write_record(places[kept].T.ravel())
                file.write_record(tags[kept])
                if len(values):
                    file.write_record(values[:, kept].ravel())
    before, after = (finish(Run(own).fates([FOLIAGE]))[FOLIAGE] for own in (FOLDER, case))
    is_dropped = (after.places == frames[0][1][1].places[0]).all(axis=1)
    assert reached(after.ramps[is_dropped, WASTING], 2.2) == pytest.approx([1])
    assert np.array_equal(after.ramps[~is_dropped], before.ramps[~is_dropped])


@pytest.mark.parametrize("name", ["", "small.fds", "small.smv"])
def test_a_case_is_its_folder_or_either_file(judge, name):
    figures = Run(FOLDER / name).summary()
    assert figures["finished"] and (figures["end_s"], figures["meshes"]) == (20, 2)
    assert figures["peak_heat_release_kw"] == pytest.approx(judge.hrr["HRR"].max())
    peak = judge.hrr["Time"][judge.hrr["HRR"].argmax()]
    assert figures["peak_time_s"] == pytest.approx(peak, abs=1.1)


def test_the_lamps_hold_the_heat_that_the_solver_tabulated(judge):
    gas = Run(FOLDER).gas
    lamps = lamps_at(gas, gas.times[2])
    tabulated = np.interp(gas.times[2], judge.hrr["Time"], judge.hrr["HRR"])
    assert lamps.heat.sum() == pytest.approx(tabulated, rel=0.3)
    assert lamps.place[0, :2] == pytest.approx([2, 1], abs=0.3)


@pytest.mark.parametrize("share", [0.25, 0.5, 0.77])
def test_a_case_that_is_cut_off_plays_as_far_as_it_goes(case, share):
    cut_off(case, share)
    run, whole = Run(case), Run(FOLDER)
    assert 0 < run.end < 20 * share + 1 and not run.is_finished
    assert f"plays to {run.end:.4g} s of 20 s" in run.notes[0]
    assert np.array_equal(run.gas.at(FLAME, run.end), whole.gas.at(FLAME, run.end))
    assert run.peak_time <= run.end
    assert burnt(case)[0].fates.by_class["juniper_foliage"].ramps[:, CHARRING, 2].any()


def test_results_that_are_older_than_their_input_are_said_to_be(case):
    os.utime(case / "small.smv", (0, 0))
    assert "newer than its results" in Run(case).notes[0]


def test_the_frames_of_a_restart_replace_those_that_it_repeats(case):
    path = case / "small_1.prt5"
    data, frames = path.read_bytes(), ParticleFile.open(path).frames
    path.write_bytes(data[: frames[9].start - 12] + data[frames[5].start - 12 :] + bytes(50))
    assert [own.time for own in ParticleFile.open(path).frames] == [own.time for own in frames]


def test_the_plant_stands_in_its_particles():
    (own,) = burnt(FOLDER)
    foliage = own.scene.plant(0).foliage
    particles = own.fates.by_class["juniper_foliage"].places
    middles = (foliage.start + foliage.end) / 2
    assert KDTree(particles).query(middles, p=np.inf)[0].max() <= 0.1 + 1e-6
    assert own.notes == [] and "surface_grass" in own.fates.by_class


def test_a_case_with_only_its_recipe_finds_the_plants_place(case):
    record = case / "small_plants.json"
    recipe = json.loads(record.read_text())["recipe"]
    record.unlink()
    assert burnt(case) == [] and "no plants are shown" in plants.notes_on(Run(case), [])[0]
    (case / "recipe.toml").write_text(recipe)
    (own,) = burnt(case)
    assert own.scene.position[0] == pytest.approx([2, 1, 0], abs=0.01)


def test_a_users_case_finds_the_export_by_its_fuel_files(case):
    (case / "bush").mkdir()
    shutil.move(case / "small_plants.json", case / "bush")
    joined = (case / "small.fds").read_text().replace("DENSITY_FILE='", "DENSITY_FILE='bush/")
    (case / "mine_cat.fds").write_text(joined)
    (case / "small.fds").unlink()
    (case / "input.fds").write_text("&HEAD CHID='mine' /\n&CATF OTHER_FILES='bush/a.inc' /\n")
    replace_in((case / "small.smv").rename(case / "mine_cat.smv"), "small.fds", "input.fds")
    (own,) = burnt(case / "input.fds")
    assert own.scene.position[0].tolist() == [2, 1, 0] and own.notes == []


def test_another_plant_is_said_to_be_another_or_is_refused():
    (own,) = burnt(FOLDER, load("juniper", diameter=0.9, height=1))
    assert "they are not the same" in own.notes[0]
    with pytest.raises(ShrubError, match="no particles of chamise"):
        burnt(FOLDER, load("chamise"))


def test_an_export_records_where_a_flattened_and_moved_stand_is(tmp_path):
    grown = load("chaparral", size=4, variants=1).grow()
    raised = grown.transformed(np.column_stack([np.eye(3), [0, 0, 7]]))
    export(raised, tmp_path / "a", "fds", cell=0.5, ground="flat", offset="30,-4,2", name="plot")
    record = Exported.read(tmp_path / "a" / "plot_plants.json")
    placed = plants._placed(raised, record)
    assert placed.position == pytest.approx(grown.position * [1, 1, 0] + [30, -4, 2])
    assert record.recipe == grown.recipe and record.is_flattened


def test_each_place_takes_the_nearest_particle():
    rng = np.random.default_rng(0)
    cell = np.array([0.5, 0.5, 0.25])
    particles = np.unique(rng.integers(0, 14, (60, 3)), axis=0) * cell + 0.3
    middles = rng.integers(-4, 18, (2000, 3)) * cell + 0.3
    found = nearest(middles + rng.uniform(-0.49, 0.49, (2000, 3)) * cell, particles, cell)
    least = KDTree(particles / cell).query(middles / cell)[0]
    assert np.array_equal(found >= 0, least < 3.001) and 300 < (found >= 0).sum() < 1900
    apart = np.linalg.norm((particles[found] - middles) / cell, axis=1)
    assert apart[found >= 0] == pytest.approx(least[found >= 0], abs=1e-9)


def test_fuel_that_was_left_out_blackens_but_keeps_its_mass():
    fates = burnt(FOLDER)[0].fates
    fates = replace(fates, by_class={"juniper_foliage": fates.by_class["juniper_foliage"]})
    (ramps,) = fates.at(np.array([[2.05, 1.05, 0.5]]), "juniper_live_6_to_13mm")
    assert ramps[CHARRING, 2] > 0.9 and ramps[WASTING, 2] == 0


def test_a_stretched_mesh_is_interpolated_onto_the_even_grid():
    axes = [np.linspace(0, 2, 5), np.array([0, 0.1, 0.4, 1.0]), np.linspace(0, 1, 6) ** 2]
    finer = [np.linspace(2, 3, 5), np.linspace(0, 1, 5), np.linspace(0, 1, 5)]
    grid = Grid.around([axes, finer])
    values = np.random.default_rng(0).random((5, 4, 6), np.float32)
    grid.fill(whole := np.zeros(grid.shape, np.float32), axes, values)
    nodes = np.moveaxis(np.indices(grid.shape), 0, -1) * grid.cell
    theirs = RegularGridInterpolator(axes, values, bounds_error=False, fill_value=0)(nodes)
    assert grid.shape == (13, 5, 6) and whole == pytest.approx(theirs, abs=1e-6)


def _overwrite(path):
    data = path.read_bytes()
    path.write_bytes(data[:40] + b"x" * 99 + data[139:])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (shutil.rmtree, "there is no"),
        (lambda case: (case / "small.smv").unlink(), "run FDS first"),
        (lambda case: shutil.copy(case / "small.smv", case / "b.smv"), "several cases"),
        (lambda case: (case / "small.smv").write_text("TITLE\n x\n"), "does not list its meshes"),
        (lambda case: replace_in(case / "small.smv", "    12     6", " a b"), "damaged after line"),
        (lambda case: (case / "small_2_2.s3d").unlink(), "cannot read .*small_2_2.s3d"),
        (lambda case: _overwrite(case / "small_1_2.s3d"), "small_1_2.s3d is damaged"),
        (lambda case: _overwrite(case / "small_1.prt5"), "small_1.prt5 is damaged"),
        (lambda case: cut_off(case, 0.005), "not written a whole frame"),
        (lambda case: (case / "small_plants.json").write_text("[1]"), "json is damaged"),
    ],
)
def test_a_case_that_cannot_be_played_says_why(case, spoil, cause):
    spoil(case)
    with pytest.raises(ShrubError, match=cause):
        burnt(case)
