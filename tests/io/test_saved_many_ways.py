"""A seeded property: however a table is saved, it reads the same, or the reader asks."""

import csv
import io
import json
import random

import openpyxl
import pytest

from planner import InputError
from tests.files import zipped, zones

HEADERS = [
    ("id", "name", "lon", "lat", "demand"),
    ("Zone ID", "Name", "Longitude", "Latitude", "Population"),
    ("Kennung", "Bezeichnung", "Längengrad", "Breitengrad", "Einwohnerzahl"),
    ("code", "nom", "longitude", "latitude", "nombre d'habitants"),
    ("código", "nombre", "longitud", "latitud", "población"),
    ("codice", "nome", "longitudine", "latitudine", "abitanti"),
    ("Kod", "Nazwa", "Długość geogr.", "Szerokość geogr.", "Liczba mieszkańców"),
]
NAMES = ["Café, Nord", 'The "Old" Mill', "A; B", "NA", "Müllerstraße", "O'Hara", "Süd", "Ward 9"]


def table(rng):
    names = rng.sample(NAMES, rng.randint(3, len(NAMES)))
    return [
        [
            f"{k * 37:05}",
            name,
            round(rng.uniform(-9, 25), 5),
            round(rng.uniform(40, 60), 5),
            rng.choice([0, 7, 950, 1234, 56_789, 1_234_567]) if k else 2500,
        ]
        for k, name in enumerate(names)
    ]


def saved(rows, rng):
    """The file, and the settings that would answer any question about it."""
    order = [0, *rng.sample(range(1, 5), 4)]
    header = [rng.choice([str, str.upper, str.lower])(title) for title in rng.choice(HEADERS)]
    form = rng.choice(["text"] * 4 + ["xlsx", "json"])
    decimal = rng.choice(".,")
    group = rng.choice(["", " ", "\u00a0", "'", ",."[decimal == ","]])
    typed = form != "text" and rng.random() < 0.5

    def cell(value):
        if isinstance(value, str):
            return value
        if value == 0 and rng.random() < 0.5:
            return "-"
        return value if typed else f"{value:,}".translate({44: group, 46: decimal})

    body = [[cell(value) for value in row] for row in rows]
    settings = {"decimal": "point" if decimal == "." else "comma"}
    if form == "json":
        return json.dumps([{header[k]: row[k] for k in order} for row in body]), settings
    if rng.random() < 0.4:
        body.append([rng.choice(["Total", "Summe", "Razem"]), "", "", "", cell(total(rows))])
    lines = [[row[k] for k in order] for row in (header, *body)]
    for _ in range(rng.randint(0, 2)):
        lines.insert(rng.randint(0, len(lines)), rng.choice([[], [""] * 5]))
    if rng.random() < 0.4:
        lines[:0] = [["Hypothetical population by district"], ["As of May"]][: rng.randint(1, 2)]
    if rng.random() < 0.3:
        lines += [[], ["Source: made up"]]
    if form == "xlsx":
        book, buffer = openpyxl.Workbook(), io.BytesIO()
        for line in lines:
            book.active.append(line)
        book.save(buffer)
        return buffer.getvalue(), settings

    pad, text = rng.choice(["", " "]), io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([f"{pad}{value}{pad}" for value in line] for line in lines)
    page = "cp1250" if "kod" in header[0].lower() else "cp1252"
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", page]))
    return (zipped({"a/zones.csv": data}) if rng.random() < 0.1 else data), settings


def total(rows):
    return sum(row[4] for row in rows)


@pytest.mark.parametrize("seed", range(10))
def test_one_table_saved_in_many_ways_gives_one_result(seed):
    rng = random.Random(seed)
    rows, questions = table(rng), 0
    for _ in range(25):
        content, answers = saved(rows, rng)
        try:
            read = zones(content)
        except InputError as error:
            assert "decimals or for thousands" in str(error), content  # noqa: PT017
            questions, read = questions + 1, zones(content, **answers)
        found = read.frame[["id", "name", "lon", "lat", "demand"]].to_numpy().tolist()
        assert found == rows, content
    assert questions < 5
