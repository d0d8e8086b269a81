"""What the cells of a job table mean: numbers, ranges, draws, notes and `--set`."""

import statistics
from pathlib import Path

import pytest
from batches import summary
from scipy import stats
from shrubwright.cli.batch.jobs import read_jobs
from shrubwright.cli.batch.settings import Settings
from shrubwright.core import ShrubError
from shrubwright.core.recipes.readers import from_toml


@pytest.fixture
def jobs_of(tmp_path):
    def jobs_of(text, **for_all):
        (tmp_path / "jobs.csv").write_text(text, encoding="utf-8")
        return read_jobs(tmp_path / "jobs.csv", Settings(), for_all)[0]

    return jobs_of


def values(jobs, name):
    assert [job.error for job in jobs if job.error] == []
    return [from_toml(job.recipe).values[name] for job in jobs]


def test_a_number_with_an_exponent_has_its_headers_unit(jobs_of):
    jobs = jobs_of("source,dry_mass (g),height (ft)\njuniper,5.0e+01,4.0e+00\njuniper,5e1,400e-2\n")
    assert (values(jobs, "dry_mass"), values(jobs, "height")) == ([0.05] * 2, [1.2192] * 2)


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        *(("seed", f"3{mark}5", [3, 4, 5]) for mark in ("-", " - ", "..", " to ", "\u2013", ":")),
        ("seed", "1|4-5|9", [1, 4, 5, 9]),
        ("seed", "0-20 step 10", [0, 10, 20]),
        ("diameter (cm)", "60-120 step 30", [0.6, 0.9, 1.2]),
        ("diameter", "60..120 cm by 30", [0.6, 0.9, 1.2]),
        ("diameter", '"0,6|1,5"', [0.6, 1.5]),
        ("diameter", "6e-1", [0.6]),
        ("lean_direction", "0..0.3 step 0.1", [0, 0.1, 0.2, 0.3]),
        ("denseness", "sparse | dense", ["sparse", "dense"]),
    ],
)
def test_a_range_or_a_list_is_a_job_for_each_value(jobs_of, column, cell, expected):
    assert values(jobs_of(f"source,{column}\njuniper,{cell}\n"), column.split()[0]) == expected


def test_the_jobs_of_a_row_are_named_by_their_values(jobs_of):
    jobs = jobs_of(
        "source,name,seed,month\njuniper,j,1-2,3|9\nchamise|juniper,,7,\nweed|bush,r,,\n"
    )
    assert [job.name for job in jobs] == [
        *("j-seed1-month3", "j-seed1-month9", "j-seed2-month3", "j-seed2-month9"),
        *("002-chamise", "002-juniper", "r-weed", "r-bush"),
    ]


@pytest.mark.parametrize(
    ("cell", "law"),
    [
        ("60-300", stats.uniform(0.6, 2.4)),
        ("uniform(60, 300)", stats.uniform(0.6, 2.4)),
        ("normal(200, 30)", stats.norm(2, 0.3)),
        ("loguniform(60,300)", stats.loguniform(0.6, 3)),
    ],
)
def test_draws_follow_their_distributions(jobs_of, cell, law):
    drawn = values(jobs_of(f'source,seed,diameter (cm)\njuniper,1-300,"{cell}"\n'), "diameter")
    assert stats.kstest(drawn, law.cdf).pvalue > 0.01


def test_draws_stay_when_the_table_grows_and_differ_between_columns_and_rows(jobs_of):
    header = "source,seed,diameter,height,month\n"
    few = jobs_of(header + "juniper,1-40,1-2,1-2,\n")
    more = jobs_of(header + "chamise,1,,,\njuniper,1-41,1-2,1-2,\njuniper,1-41,1-2,1-2,\n")
    assert [job.recipe for job in few] == [job.recipe for job in more[1:41]]
    assert values(more[1:42], "diameter") != values(more[42:], "diameter")
    assert abs(statistics.correlation(values(few, "diameter"), values(few, "height"))) < 0.4
    assert len(set(values(jobs_of(header + "juniper,1,1-2,,1-12\n"), "diameter"))) == 1


def test_a_choice_and_a_whole_number_are_drawn_from_all_their_values(jobs_of):
    jobs = jobs_of("source;seed;month;denseness\njuniper;1-40;uniform(1,3);choice(sparse,dense)\n")
    assert set(values(jobs, "month")) == {1, 2, 3}
    assert set(values(jobs, "denseness")) == {"sparse", "dense"}


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("seed", "5-1", "runs backwards"),
        ("seed", "5-Jan", "a date"),
        ("seed", "1-3 step 0", "more than 0"),
        ("seed", "1-99999999", "over 100,000 jobs"),
        ("diameter", "1-900", "out of range"),
        ("diameter", "gauss(1;2)", "unknown random draw"),
        ("diameter", "normal(1)", "normal(MEAN; DEVIATION)"),
        ("diameter", "big", "not a number"),
        ("diamter", "1", "did you mean 'diameter'"),
        ("hieght", "1", "did you mean 'height'"),
        ("sead", "1", "did you mean 'seed'"),
        ("crown_diameter", "1", "did you mean 'diameter'"),
        ("years", "5", "unknown parameter 'years'"),
        ("size", "20", "256x256"),
        ("image_format", "gif", "unknown image_format"),
    ],
)
def test_a_cell_that_cannot_be_meant_fails_its_row_alone(jobs_of, column, cell, cause):
    bad, good = jobs_of(f"source,{column}\njuniper,{cell}\njuniper,NA\n")
    assert (cause in bad.error, good.error) == (True, "")


def test_too_many_jobs_are_refused_before_they_are_made(jobs_of):
    with pytest.raises(ShrubError, match="over 100,000 jobs"):
        jobs_of("source,seed,month\njuniper,1-50000,1-12\n")


def test_a_recipes_parameter_comes_before_a_pictures_option(jobs_of):
    stand, plant = jobs_of(
        "source,size,render_size,lens (cm),passes\nchaparral,12,64,,\njuniper,32x16,,5,depth|class\n"
    )
    assert (values([stand], "size"), stand.settings.picture) == ([12], {"size": "64"})
    assert plant.settings.picture == {"size": "32x16", "lens": 50, "passes": "depth,class"}


def test_set_fills_empty_cells(jobs_of):
    jobs = jobs_of("source,month\njuniper,2\nchamise,\nweed,\n", month="9", seed="1-2")
    assert values(jobs, "seed") == [1, 2] * 3
    assert values(jobs[:4], "month") == [2, 2, 9, 9]
    with pytest.raises(ShrubError, match="did you mean 'month'"):
        jobs_of("source\njuniper\n", mont="9")


def test_the_summary_has_each_varied_value_and_the_notes(run):
    Path("jobs.csv").write_text(
        "source,name,seed,diameter (cm),height,site,remarks,status\n"
        "chamise,a,1-2,60-90,NA,=north,by the road,burnt\nchamise,b,,,0.5,N/A,,\n"
    )
    code, _, errors = run(
        "batch", "jobs.csv", "-o", "out", "--outputs", "report", "--set", "month=9"
    )
    assert (code, "the column site sets nothing" in errors, "remarks" in errors) == (0, True, False)
    for row in summary():
        recipe = from_toml(Path("out", row["name"], "recipe.toml").read_text())
        for name in ("seed", "diameter", "month"):
            assert float(row[name]) == recipe.values[name]
    shown = [(row["site"], row["remarks"], row["note_status"], row["height"]) for row in summary()]
    assert shown == [("'=north", "by the road", "burnt", "")] * 2 + [("", "", "", "0.5")]


def test_a_dry_run_writes_nothing(run):
    Path("jobs.csv").write_text("source,name,seed\njuniper,j,1-2\noak,k,\n")
    code, text, _ = run("batch", "jobs.csv", "-o", "out", "--dry-run", "--passes", "depth")
    assert (code, Path("out").exists()) == (1, False)
    assert (
        "j-seed2 (juniper seed=2): make report, render.png, render.depth.exr, render.json" in text
    )
    assert "k (oak): fails: unknown preset" in text


def test_a_unit_or_a_column_of_notes_may_be_given_twice(jobs_of):
    jobs = jobs_of("source,diameter (cm),remarks,remarks\n,cm,,\njuniper,90,dry,old\n")
    assert (values(jobs, "diameter"), list(jobs[0].notes.values())) == ([0.9], ["dry", "old"])


def test_a_longer_range_in_one_row_leaves_the_draws_of_its_twin(jobs_of):
    table = "source,seed,diameter\nchamise,1-{},0.5-0.9\nchamise,1-2,0.5-0.9\n"
    short, long = (values(jobs_of(table.format(last)), "diameter") for last in (2, 3))
    assert (long[:2] + long[3:], len(set(long))) == (short, 5)
