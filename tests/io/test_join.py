import pytest

from planner import InputError
from tests.files import checked, said, source

ZONES = "id,name,lon,lat\n01,Łazarz,0,0\n02,Stare Miasto,0.01,0\n03,Ostrów Tumski,0.02,0\n"
ROWS = "Osiedle,Liczba mieszkańców,note\nSTARE  MIASTO,20,b\nlazarz,10,a\n"


def joined(rows, zones=ZONES, columns=None, **settings):
    demand = source("d.csv", rows, columns=columns or {})
    return checked(zones=source("z.csv", zones), demand=demand, **settings)


def demand(draft):
    return draft.zones.frame["demand"].tolist()


def test_case_accents_and_spacing_do_not_matter_and_other_columns_come_along():
    draft = joined(ROWS + "Ostrow-Tumski,30,c\nRazem,60,\n")
    assert demand(draft) == [10, 20, 30]
    assert draft.zones.frame["note"].tolist() == ["a", "b", "c"]


def test_both_sides_of_a_mismatch_are_reported_with_the_demand_at_stake():
    with pytest.raises(InputError) as refusal:
        joined(ROWS + "Otrów Tumski,30,c\n")
    for part in (
        "1 row has no zone (key Otrów Tumski), with a demand of 30, which is 50.0%",
        "1 zone has no row (Ostrów Tumski)",
        "'Otrów Tumski=Ostrów Tumski'",
    ):
        assert part in str(refusal.value)


@pytest.mark.parametrize("pairs", ["suggested", {"otrow tumski": "OSTRÓW TUMSKI"}])
def test_pairs_settle_it(pairs):
    draft = joined(ROWS + "Otrów Tumski,30,c\n", pairs=pairs)
    assert demand(draft) == [10, 20, 30]
    assert "as you asked" in said(draft)


def test_rows_that_are_paired_with_one_zone_add_up():
    rows = ROWS + "Ostrów Tumski,30,c\nŚródka,5,d\n"
    assert "with a demand of 5, which is 7.7% of the table's. Those rows are left" in said(
        joined(rows)
    )
    assert demand(joined(rows, pairs={"Śródka": "Ostrów Tumski"})) == [10, 20, 35]


def test_a_zone_without_a_row_counts_as_zero_only_when_asked():
    with pytest.raises(InputError, match="1 zone has no row"):
        joined(ROWS)
    assert demand(joined(ROWS, zero_missing=True)) == [10, 20, 0]


def test_lost_leading_zeros_are_suggested_and_never_assumed():
    rows = "id,demand\n3,30\n1,10\n2,20\n"
    with pytest.raises(InputError, match="'3=03'"):
        joined(rows)
    assert demand(joined(rows, pairs="suggested")) == [10, 20, 30]


def test_row_numbers_are_not_taken_for_a_key_where_names_match():
    zones = "fid,name,lon,lat\n1,Ash,0,0\n2,Elm,0.01,0\n3,Oak,0.02,0\n"
    assert demand(joined("no,area,pop\n1,Oak,3\n2,Ash,1\n3,Elm,2\n", zones)) == [1, 2, 3]


def test_numbers_are_the_key_where_both_headers_name_the_same_kind_of_area():
    zones = "WARD,lon,lat\n2,0,0\n1,0.01,0\n"
    assert demand(joined("Ward No,Population\n1,10\n2,20\n", zones)) == [20, 10]


def test_a_similar_number_is_no_suggestion():
    zones = "name,lon,lat\nWard 11,0,0\nWard 12,0.01,0\nWard 13,0.02,0\n"
    with pytest.raises(InputError) as refusal:
        joined("name,pop\nWard 11,1\nWard 14,2\nWard 15,3\n", zones)
    assert "suggested pairs" not in str(refusal.value)


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        (ROWS + "Ostrów Tumski,1,\nŁazarz,4,\n", {}, "that another row has too"),
        (ROWS + "Ostrów Tumski,,\n", {}, r"no Liczba mieszkańców \(key Ostrów Tumski\)"),
        ("town,pop\nParis,1\nLyon,2\n", {}, "none of its columns"),
        (ROWS, {"pairs": {"Atlantis": "Łazarz"}}, "no row .* called Atlantis"),
        (ROWS, {"zones": ZONES + "04,Łazarz,0,1\n"}, r"does not tell the zones apart \(Łazarz\)"),
    ],
)
def test_a_join_that_could_go_wrong_is_refused(rows, settings, message):
    with pytest.raises(InputError, match=message):
        joined(rows, **settings)
