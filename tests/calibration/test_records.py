import pytest

from planner import InputError, calibrate, load_study
from planner.io import records
from planner.io.columns import RECORDS, template
from planner.io.reading import Memo
from planner.io.source import Source


@pytest.fixture
def read(town, write):
    study = load_study(**town)
    return lambda text, role="pickups": records.read(
        Memo(), role, Source(write("r.csv", text)), study
    )


@pytest.mark.parametrize(
    "text",
    [
        "zone_id,site_id,count\n01,A,1\n03,B,1\n",
        "Zone;Locker;Parcels\nwest;Old shop;1\nEast;Station;1\n",
        "customer_lon,customer_lat,locker\n0.001,0.001,A\n0.019,0,B\n",
        "zone,locker,date\n01,A,2026-01-05\n03,B,2026-01-06\n",
    ],
)
def test_pickups_are_read_by_id_name_or_position(read, text):
    found = read(text).result
    assert [own.tolist() for own in (found.zone, found.site, found.count)] == [
        [0, 2],
        [0, 1],
        [1, 1],
    ]


def test_a_few_rows_that_cannot_be_used_are_left_out_and_named(read):
    file = read("zone,locker,count\n01,A,5\n02,A,6\n03,A,7\n03,Gone,1\n03,R,2\n99,A,3\n")
    assert file.result.count.tolist() == [5, 6, 7]
    for word in ("Gone", "competitor", "99"):
        assert word in " ".join(file.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,count\n01,5\n", "no column for the locker"),
        ("locker,count\nA,5\n", "no column for the customer's zone or position"),
        ("zone,locker,count\n01,A,-5\n", "negative count"),
        ("zone,locker,count\n01,A,2.5\n", "not a whole number"),
        ("zone,locker,count\n01,X,5\n02,Y,5\n", "not among the sites, such as X, Y"),
        ("lon,lat,locker\n0.02,0,C\n0.01,0,B\n", "the position is that of the locker"),
        ("lon,lat,locker\n50,50,A\n", "far from every zone"),
        ("zone,locker,week 1\n01,A,5\n02,A,9\n", "these look like totals"),
    ],
)
def test_bad_records_are_refused_with_their_cause(town, write, text, message):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        calibrate(load_study(**town), write("r.csv", text))


def test_the_templates_fit_the_studys(write):
    files = {role: write(f"{role}.csv", template(role)) for role in ("zones", "sites", *RECORDS)}
    study = load_study(files["zones"], files["sites"])
    assert calibrate(study, files["pickups"], files["home"]).pickups == 96
