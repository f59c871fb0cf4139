"""Reading tables at the limits, over a quarter of that size"""

import datetime
import gc
import io
import time
import tracemalloc
from contextlib import suppress
from functools import partial

import numpy as np
import openpyxl

from models import InputError, read_counts, read_series, read_web
from tests.bench.timing import race, report


def text(header, rows):
    return "\n".join([header, *rows]).encode()


def long(n):
    return text("year,species,count", (f"{k // 50},kind {k % 50},{k % 977}" for k in range(n)))


def wide(n):
    row = ",".join(str(k % 97) for k in range(240))
    years = ",".join(map(str, range(1781, 2021)))
    return text(f"place,{years}", (f"lake {k},{row}" for k in range(n // 13)))


def dated(n):
    days = (datetime.date(1880, 1, 1) + datetime.timedelta(k) for k in range(n))
    return text("date,anomaly", (f"{day:%d/%m/%Y},{day.day / 7:.3f}" for day in days))


def pairs(n):
    return text(
        "consumer,resource", (f"s{k % 199 + 1},s{k // 199 % (k % 199 + 1)}" for k in range(n))
    )


def xlsx(n):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("time", "vole", "weasel"), *((k, k % 977, k % 31) for k in range(n))]:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def peak(read):
    tracemalloc.start()
    read()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def longest_step(read):
    moments = [time.thread_time()]
    read(progress=lambda at: moments.append(time.thread_time()))
    return np.diff(moments).max()


def refuse(data):
    with suppress(InputError):
        read_counts(data)
        raise AssertionError("It was not refused.")


def main():
    gc.freeze()  # as the server does, or a step would include collecting all that was imported
    averaged = partial(read_series, site="mean")
    for reader, make in (
        (read_counts, long),
        (averaged, wide),
        (read_series, dated),
        (read_web, pairs),
        (read_counts, xlsx),
    ):
        small, large = (partial(reader, make(rows)) for rows in (12_500, 50_000))
        times, name = race(3, small=small, large=large)[1], make.__name__
        report(f"{name}: time at the limit", times["large"], "s")
        report(
            f"{name}: time for four times the rows", times["large"] / times["small"], at_most=5.5
        )
        most = peak(large)
        report(f"{name}: memory at the limit", most / 1e6, "MB", at_most=200)
        report(f"{name}: memory for four times the rows", most / peak(small), at_most=5)
        report(f"{name}: longest step between pauses", 1000 * longest_step(large), "ms")
    times = race(
        3, rows=partial(refuse, b"1\n" * 1_400_000), size=partial(refuse, b"1" * 30_000_000)
    )[1]
    report("refusing 1.4 million rows", times["rows"], "s", at_most=0.5)
    report("refusing 30 MB", times["size"], "s", at_most=0.01)
