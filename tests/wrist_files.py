"""Wrist counts, and Actiware exports of them in an invented language."""

import datetime

import numpy as np

from scorer_app.sleep.activity import Activity

NOON = datetime.datetime(2024, 3, 9, 12)
NAME = "Ilse Vandersloot"
BIRTH_DATE = "25/12/1961"


def days_of_counts(days, epoch_s=30, seed=0):
    """Counts from noon, and whether each epoch is in bed: from 23:00 to 07:00."""
    random = np.random.default_rng(seed)
    hours = np.arange(round(days * 86_400 / epoch_s)) * epoch_s / 3600 % 24
    in_bed = (hours >= 11) & (hours < 19)
    moves = random.random(len(hours)) < np.where(in_bed, 0.002 * epoch_s, 0.92)
    sizes = random.lognormal(np.where(in_bed, 3.2, np.log(9 * epoch_s)), 0.8)
    return (moves * sizes).round(), in_bed


def activity_of(counts, epoch_s=30, **fields):
    return Activity(np.array(counts, float), epoch_s, **fields)


def write_plain(path, counts, epoch_s=30, **columns):
    rows = zip(np.arange(len(counts)) * epoch_s, counts, *columns.values(), strict=True)
    lines = [",".join(["onset_s", "activity", *columns]), *(",".join(map(str, r)) for r in rows)]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_export(
    path,
    counts,
    epoch_s=30,
    *,
    start=NOON,
    clock=None,
    date="%d/%m/%Y",
    time="%H:%M:%S",
    in_bed=None,
    statuses=None,
    awake=None,
    off_wrist=None,
    threshold="40,00",
    separator=",",
    encoding="utf-8",
):
    """No word in it is one that the reader knows. `clock` gives each row's seconds on the wall."""
    count = len(counts)
    clock = np.arange(count) * epoch_s if clock is None else clock
    if statuses is None:
        statuses = np.where(np.zeros(count) if in_bed is None else in_bed, "ZORM", "VELK")
    columns = {
        "Fralo": off_wrist,
        "Movo": counts,
        "Tiko": np.zeros(count),
        "Lumo": [f"{5 + 100 * (s == 'VELK')},25" for s in statuses],
        "Dormo": awake,
        "Mobo": np.asarray(counts) >= 2,
        "Stato": statuses,
    }
    columns = {name: values for name, values in columns.items() if values is not None}
    rows = [
        ["Actiware eksportilo (05.00)"],
        [],
        ["---------- Persono ----------"],
        ["Nomo:", NAME],
        ["Naskigo:", BIRTH_DATE],
        ["Ago:", "62", "jaroj"],
        [],
        ["---------- Analizo ----------"],
        ["Sojlo:", "Meza"],
        ["Valoro:", threshold, "nombroj"],
        ["Komenco:", "10", "minutoj"],
        [],
        ["---------- Markoj ----------"],
        ["Linio", "Dato", "Horo", "Tiko", "Stato"],
        ["1", start.strftime(date), start.strftime(time), "Tiko!", "VELK"],
        [],
        ["---------- Epokoj ----------"],
        ["Tiko:", "1 signifas premon"],
        ["Dormo:", "Poentaro (0=dormas; 1=maldormas)"],
        ["Mobo:", "Poentaro (0=senmova; 1=mova)"],
        [],
        ["Linio", "Dato", "Horo", *columns],
        [],
    ]
    for line, (seconds, *values) in enumerate(zip(clock, *columns.values(), strict=True), 1):
        moment = start + datetime.timedelta(seconds=float(seconds))
        rows.append([line, moment.strftime(date), moment.strftime(time), *map(_cell, values)])
    lines = ("".join(f'"{cell}"{separator}' for cell in row) for row in rows)
    path.write_bytes(("\r\n".join(lines) + "\r\n").encode(encoding))
    return path


def _cell(value):
    if isinstance(value, str):
        return value
    return "neN" if np.isnan(float(value)) else f"{float(value):.0f}"
