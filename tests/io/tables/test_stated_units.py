import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from streamgeo import StreamgeoWarning
from streamgeo.datasets.month_names import day_in_any_year
from streamgeo.io.tables.dates import Period, parse_dates
from streamgeo.io.tables.reading import read_table
from streamgeo.io.tables.sentinels import looks_like_sentinel
from streamgeo.io.tables.stated_units import measures, unit_above
from streamgeo.io.tables.unread import unread_columns
from tests.io.saved import minutes, refusal, save

pytestmark = pytest.mark.filterwarnings("error::streamgeo.StreamgeoWarning")


@pytest.fixture
def lengths(tmp_path):
    def read(text):
        table = read_table(save(tmp_path, text), {"length": ["length mm", "fork length"]})
        return measures(table, "length", "length", to="cm", subject="length")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Site,Length\nA,25.4\n",
        "Site,Length (mm)\nA,254\n",
        "Site,length_mm\nA,254\n",
        "Site,Length (fork)\nA,25.4\n",
        "Site,Length\n,in\nA,10\n",
        "Site,Length\n# units,mm\nA,254\n",
        "Site,Length,Unit\nA,254,mm\nB,10,inches\n",
        "Length units,Site,Fork length\nm,A,0.254\n",
        "Unit,Site,Length\nriffle,A,25.4\n",
        "Site Length (mm) Age\nA 254 1\n",
    ],
)
def test_a_stated_unit_is_obeyed(lengths, text):
    assert_allclose(lengths(text), 25.4)


@pytest.mark.parametrize(
    "text",
    [
        "Site,Length (g)\nA,254\n",
        "Site,Length (yd)\nA,254\n",
        "Site,Length (mm)\n,cm\nA,254\n",
        "Site,length_mm\n,cm\nA,254\n",
        "Site,Length (mm),Unit\nA,254,cm\n",
        "Site,Length,Length unit\nA,254,hands\n",
        "Site,Length,Unit\nA,254,mm\nB,25,\n",
    ],
)
def test_an_unknown_or_contradicted_unit_is_refused(lengths, text):
    assert "unit" in str(refusal(lengths, text))


def test_a_unit_in_a_title_is_obeyed_aloud(lengths):
    with pytest.warns(StreamgeoWarning, match="converted from mm"):
        assert_allclose(lengths("# Lengths in mm\nSite,Length\nA,254\n"), 25.4)


@pytest.mark.parametrize(
    ("title", "subject", "unit"),
    [
        ("Depth (cm)", "depth", "cm"),
        ("Depths in feet at flows in cfs", "depth", "ft"),
        ("Depths in feet at flows in cfs", "flow", "cfs"),
        ("Depths of cells, cell area (m2)", "depth", "m"),
        ("Depths converted from feet", "depth", "m"),
        ("Velocity in cm/s", "velocity", "cm/s"),
    ],
)
def test_the_unit_above_a_table_without_a_header(tmp_path, title, subject, unit):
    table = read_table(save(tmp_path, f"; {title}\n1,2,3\n4,5,6\n"))
    assert unit_above(table, subject).name == unit


def test_unread_columns_are_named(tmp_path):
    text = "Length,Unit,Seconds fished,Notes,Empty,Species\n10,cm,600,wet,,trout\n"
    table = read_table(save(tmp_path, text), ["length"])
    assert unread_columns(table) == [2, 3, 5]
    assert unread_columns(table, also_read=[2, 5]) == [3]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("end", ["", "x"])
def test_labels_do_not_slide_under_a_row_number(tmp_path, delimiter, end):
    rows = ["#,Stage,Flow,Notes", f"1,7,3,{end}", *(f"{n},7,3," for n in range(2, 60))]
    table = read_table(save(tmp_path, "\n".join(rows).replace(",", delimiter)), ["flow"])
    assert set(table.numbers("flow")) == {3}


@pytest.mark.parametrize(("delimiter", "peak"), [("\t", "1.250"), (";", "1,250"), (",", "1.251")])
def test_a_lone_thousand_is_flagged(tmp_path, delimiter, peak):
    text = "".join(f"x{delimiter}{cell}\n" for cell in ("Flow", "900", "950", peak, "980"))
    with pytest.warns(StreamgeoWarning, match="line 4.*other numbers are whole"):
        read_table(save(tmp_path, text), ["flow"]).numbers("flow")


def test_a_decimal_among_small_whole_numbers_is_not(tmp_path):
    table = read_table(save(tmp_path, "x,Flow\na,1\nb,1.125\nc,2\n"), ["flow"])
    assert table.numbers("flow").tolist() == [1, 1.125, 2]


def test_sentinels():
    codes, values = [-9999, 999.9, -888.88, 6999, 32767, 1e30], [0, 12.5, 998.5, 1000, 88, 7000]
    assert looks_like_sentinel(np.array(codes)).all()
    assert not looks_like_sentinel(np.array(values)).any()


@pytest.mark.parametrize("text", ["11/30", "30-Nov", "Nov-30", "30. Nov.", "2024-11-30"])
def test_days_that_a_spreadsheet_rewrote(text):
    assert day_in_any_year(text) == (11, 30)


def test_the_run_settles_day_against_month():
    run = Period(datetime.date(2010, 10, 1), datetime.date(2010, 10, 2))
    for cells in (["10/1/2010", "10/2/2010"], ["1/10/2010", "2/10/2010"]):
        times = parse_dates(cells, period=run).times
        assert minutes(times) == ["2010-10-01 00:00", "2010-10-02 00:00"]
