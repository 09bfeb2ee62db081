import csv
import io
import random
import re
import warnings

import pytest

import reliabkit as rk
from reliabkit.files.parts import PARTS, read_parts
from reliabkit.files.tables.headers import recognised

NAMES = ["001", "NA", "pompe à eau", "1e5", "a, b; c", 'the "big" one', "TRUE", "#3"]
HEADERS = {
    "name": ["name", " NAME ", "Component", "Nom"],
    "rate": ["rate", "Lambda", "λ", "Failure rate (1/h)", "rate [FIT]", "λ per million hours"],
    "alpha": ["alpha", "ALPHA ", "α"],
    "test_hours": ["test_hours", "Test hours", "test-hours (h)"],
}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def parts(write):
    def parts(content):
        return {name: entry.keys for name, entry in read_parts(write("p.csv", content)).items()}

    return parts


def as_people_save_it(rng, components):
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    delimiter, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,", ",,"])
    group = rng.choice(["", " ", "\xa0"])
    header = {
        key: rng.choice([text for text in texts if encoding != "cp1252" or text.isascii()])
        for key, texts in rng.sample(sorted(HEADERS.items()), 4)
    }
    scale = 1e9 if "FIT" in header["rate"] else 1e6 if "million" in header["rate"] else 1
    rows = [list(header.values())]
    for name, keys in components.items():
        cells = {
            "name": name,
            "rate": f"{keys['rate'] * scale:.{rng.choice([2, 3])}E}".replace(".", mark),
            "alpha": f" {keys['alpha']} ".replace(".", mark),
            "test_hours": f"{keys['test_hours']:_}".replace("_", group),
        }
        rows += [[cells[key] for key in header]] + [[""] * 4] * rng.randrange(2)
    titles = rng.choice([[], [["Parts list, issue 3"], []], [["Name", "J. B."], ["Rev", "2"]]])
    left, right = [""] * rng.randrange(2), [""] * rng.randrange(2)
    end, stream = rng.choice(["\n", "\r\n", "\r"]), io.StringIO()
    stream.write(rng.choice(["", f"sep={delimiter}{end}"]))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=end, quoting=quoting)
    writer.writerows(titles + [left + row + right for row in rows])
    return stream.getvalue().encode(encoding)


def test_any_way_of_saving_a_random_table_gives_the_same_values(parts):
    rng = random.Random(4)
    for _ in range(400):
        components = {
            name: {
                "rate": float(f"{rng.randint(100, 999)}e-{rng.randint(5, 11)}"),
                "alpha": rng.randint(1, 400) / 4,
                "test_hours": rng.randint(1, 10**7),
            }
            for name in rng.sample(NAMES, rng.randint(1, 5))
        }
        content = as_people_save_it(rng, components)
        assert parts(content) == components, content


def test_a_damaged_table_is_read_or_refused_and_never_crashes(parts):
    rng, refused = random.Random(5), 0
    for _ in range(600):
        keys = {"rate": 1.25e-6, "alpha": 2.5, "test_hours": 12000}
        content = bytearray(as_people_save_it(rng, dict.fromkeys(NAMES[:3], keys)))
        for _ in range(3):
            content[rng.randrange(len(content))] = rng.choice(b'\0\n",;.e-(%0 \xff')
        with warnings.catch_warnings(action="ignore"):
            try:
                parts(bytes(content))
            except rk.InputError as error:
                assert "p.csv" in str(error)
                refused += 1
    assert 100 < refused < 600


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("rate (FIT)", "9000", "rate", 9e-6),
        ("FIT", "9000", "rate", 9e-6),
        ("rate_fit", "9000", "rate", 9e-6),
        ("rate", "9 000 FIT", "rate", 9e-6),
        ("Failure rate λ (failures per 10⁶ h)", "9", "rate", 9e-6),
        ("rate per 1,000,000 hours", "9", "rate", 9e-6),
        ("λ (×10⁻⁶/h)", "9", "rate", 9e-6),
        ("lambda [1e-6 h^-1]", "9", "rate", 9e-6),
        ("Taux de défaillance (par million d'heures)", "9", "rate", 9e-6),
        ("rate (%/1000 h)", "0,9", "rate", 9e-6),
        ("rate (/year)", "8,76", "rate", 1e-3),
        ("rate", "9 × 10⁻⁶", "rate", 9e-6),
        ("rate", "1,234E-06", "rate", 1.234e-6),
        ("rate", "0,000 009", "rate", 9e-6),
        ("Rate max (FPMH)", "9", "rate_max", 9e-6),
        ("MTBF (years)", "2", "mtbf", 17_520),
        ("MTBF", "1'234.5", "mtbf", 1234.5),
        ("MTBF", "1.234.567,5", "mtbf", 1_234_567.5),
        ("probability (%)", "5", "probability", 0.05),
        ("probability", "5 %", "probability", 0.05),
        ("Test cost (k€)", "1,5", "test_cost", 1500),
        ("alpha", "1,234", "alpha", 1.234),
    ],
)
def test_units_and_notations_are_converted(parts, header, cell, key, value):
    assert parts(f"name;{header}\na;{cell}\n") == {"a": {key: value}}


def test_a_row_of_units_under_the_header_is_used(parts):
    assert parts("name,rate,alpha\n,FIT,-\na,50,2\n") == {"a": {"rate": 5e-8, "alpha": 2}}


def test_other_cells_settle_what_a_comma_means(parts):
    assert parts('name,mtbf,alpha\na,"1,234",2.5\n')["a"]["mtbf"] == 1234
    assert parts("name\tmtbf\talpha\na\t1,234\t2,5\n")["a"]["mtbf"] == 1.234
    assert parts("name,mtbf\na,1.234\n")["a"]["mtbf"] == 1.234


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (
            "name,rate,Supplier,Date\na,1,X,3\n",
            {"rate": 1},
            "ignored the columns 'Supplier', 'Date'",
        ),
        ("name;alpha;beta\na;2.5;600.000\n", {"alpha": 2.5, "beta": 600}, "C2: '600.000' was read"),
        ("name,rate,Sources\na,1,handbook\n", {"rate": 1}, "ignored the column 'sources'"),
        ("name,component,rate\na,A pump,1\n", {"rate": 1}, "ignored the column 'component'"),
        ("name,rate,alpha\na,1,n/a\n", {"rate": 1}, "C2: 'n/a' was read as an empty cell"),
        ("name;mtbf;alpha\na;1.234;2,5\n", {"mtbf": 1234, "alpha": 2.5}, "B2: .* as 1234,"),
        ("name\tmtbf\na\t1.234\n", {"mtbf": 1.234}, r"B2: .* as 1\.234,"),
    ],
)
def test_what_is_ignored_or_inferred_is_reported(parts, content, keys, message):
    with pytest.warns(UserWarning, match=message):
        assert parts(content) == {"a": keys}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            'name,mtbf\na,7\nb,"1,234"\n',
            r"cell B3 .*'1,234' is ambiguous: it could be 1\.234 or 1234",
        ),
        ("name\tmtbf\na\t1,234\n", "cell B2 .*ambiguous"),
        ("name;mtbf\na;1.234\n", "cell B2 .*ambiguous"),
        ("name;mtbf\na;0.5\nb;0,5\nc;1,234\n", "cell B4 .*both marks"),
        ("name,rate,alpha\na,1,5e-6,2\n", "row 2 has more cells"),
        ("name,rate,alpha\na,1e-6,\nb,1,5e-6,\n", "row 3 has more cells"),
        ("name,rate (per cycle)\na,1\n", "cell B1 .*'per cycle' cannot be converted"),
        ("name,rate per km\na,1\n", "cell B1 .*cannot be converted"),
        ("name,λ × 10^6\na,1\n", "cell B1 .*cannot be converted"),
        ("name,mtbf (months)\na,1\n", "cell B1 .*cannot be converted"),
        ("name,rate,test hours in months\na,1,2\n", "cell C1 .*cannot be converted"),
        ("name,rate (FIT),sd\na,50,5\n", "cell B1 mentions the unit 'fit', but the header 'sd'"),
        ("Surveyed in years past\nname,mtbf\na,50\n", "row 1 mentions the unit 'years'"),
        ("name,alpha (h)\na,1\n", "cell B1 .*no unit"),
        ("name,rate (FIT)\na,5 FPMH\n", "cell B2 .*not the header's"),
        ("name,rate,unit\na,50,FIT\nb,2,\n", "cell C3: the unit of '2' is missing"),
        ("name,rate (FIT),unit\na,50,FPMH\n", "cell C2: the unit 'FPMH' is not that of"),
        ("name,rate,unit\na,50,cycles\n", "cell C2 mentions the unit 'cycles'"),
        ("FIT budget\nname,rate\na,50\n", "row 1 mentions the unit 'FIT'"),
        ("name,test_cost (€),hour_cost ($/h)\na,1,1\n", "costs are in eur and usd"),
        ("name,rate,alhpa\na,1,2\n", "cell C1: unknown column 'alhpa'; did you mean 'alpha'"),
        ("name,lambda,λ\na,1,2\n", "cells B1 and C1: .*both give rate"),
        ("name,rate\na,NaN\n", "cell B2 .*'NaN' is not a number"),
        ("name,rate\na,1 2\n", "cell B2 .*not a number"),
        ("name,rate\na,9.10-6\n", "cell B2 .*not a number"),
        ("name,rate\na,1e-999\n", "cell B2 .*too large or too small"),
        ("name,rate\na,1\na,2\n", "row 3: 'a' is already in row 2"),
        ("name,rate\n,1\n", "row 2: the name is empty"),
        ('name,rate\n"a,1\nb,2\n', "row 2: a quote"),
        ("id,rate\na,1\n", "no column 'name'.* row 1 has 'id', 'rate'"),
        ("name,rate\n", "no components under the header"),
        ("\n\n", "the file is empty"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls"),
    ],
)
def test_nothing_is_misread_silently(parts, content, message):
    with pytest.raises(rk.InputError, match=message):
        parts(content)


def test_results_keep_their_rows_and_update_a_study(write, thesis):
    text = "Essais 2024\nComposant;Durée (jours);Défaillant\nc1;1 000,5;VRAI\n\nc2;10;non\n"
    results = rk.read_results(write("r.csv", text.encode("cp1252")))
    assert results.to_dict("index") == {
        3: {"component": "c1", "hours": 24_012, "failed": True},
        5: {"component": "c2", "hours": 240, "failed": False},
    }
    assert thesis.updated(results) == thesis.updated([("c1", 24_012, True), ("c2", 240, False)])


@pytest.mark.parametrize(
    ("row", "message"),
    [("c1,1,", "outcome is empty"), (",1,yes", "component is empty"), ("c1,1,F", "yes or no")],
)
def test_a_result_has_no_blank_and_no_doubt(write, row, message):
    with pytest.raises(rk.InputError, match=f"row 2.*{message}"):
        rk.read_results(write("r.csv", f"component,hours,failed\n{row}\n"))


def test_an_fmeca_keeps_its_other_columns(write):
    text = "Composant;Failure mode;Gravité (1-10);O;D;Owner;D after\n007;leak;8;3;2;NA;\n"
    sheet = rk.read_fmeca(write("f.csv", text))
    assert sheet.pop("detection_after").isna().all()
    ratings = {"severity": 8, "occurrence": 3, "detection": 2}
    assert sheet.to_dict("index") == {2: {"item": "007", "mode": "leak", **ratings, "Owner": "NA"}}


def test_the_manual_s_headers_are_understood(root):
    page = (root / "docs/tables.md").read_text("utf-8")
    table = page.split("| Header | Key |")[-1].split("\n\n")[0]
    pairs = re.findall(r"\| ([^|`]+) \| `(\w+)`", table)
    assert len(pairs) > 20
    for headers, key in pairs:
        found = recognised(headers.split(", "), PARTS)
        assert [heading.key for heading in found] == [key] * len(headers.split(", ")), headers
