"""Invented station series: flicker noise, seasons, a common mode, gaps and outliers. In metres."""
import datetime

import numpy

DAYS_A_YEAR = 365.25
# East, north and up, as at a good continuous GNSS station.
WHITE = numpy.array([0.0007, 0.0007, 0.0025])
FLICKER = numpy.array([0.0004, 0.0004, 0.0013])
SEASONS = numpy.array([0.001, 0.001, 0.003])


def flicker(random, days):
    """White noise summed to the order of one half (Hosking, 1981), in three columns."""
    lags = numpy.arange(1, days)
    response = numpy.concatenate([[1], numpy.cumprod((lags - 0.5) / lags)])
    size = 1 << (2 * days).bit_length()
    spectrum = numpy.fft.rfft(random.standard_normal((days, 3)), size, axis=0)
    return numpy.fft.irfft(spectrum * numpy.fft.rfft(response, size)[:, None], size, axis=0)[:days]


def noise(random, days):
    phase = 2 * numpy.pi * (numpy.arange(days)[:, None] / DAYS_A_YEAR + random.random(3))
    return (WHITE * random.standard_normal((days, 3)) + FLICKER * flicker(random, days) +
            SEASONS * random.random(3) * numpy.sin(phase))


def network(seed, stations, days, gaps=True):
    """Yields each station's day numbers and its east, north and up on those days."""
    random = numpy.random.default_rng(seed)
    common = noise(random, days)
    for _ in range(stations):
        day = numpy.arange(days)
        velocity = [0.018, 0.012, 0] + 0.002 * random.standard_normal(3)
        positions = common + noise(random, days) + velocity * day[:, None] / DAYS_A_YEAR
        wild = random.random(days) < 0.01
        positions[wild] += 10 * WHITE * random.standard_normal((wild.sum(), 3))
        kept = random.random(days) >= (0.02 if gaps else 0)
        for start in random.integers(days, size=days // 1000 if gaps else 0):
            kept[start:start + random.integers(5, 60)] = False
        yield day[kept], positions[kept]


def tenv3_dates(start, days):
    """The date columns of a tenv3 file, for each day from `start`."""
    columns = []
    for day in range(days):
        date = start + datetime.timedelta(day)
        mjd = (date - datetime.date(1858, 11, 17)).days
        year = 2000 + (mjd - 51544) / DAYS_A_YEAR
        week, weekday = divmod(mjd - 44244, 7)
        columns.append(f"{date.strftime('%y%b%d').upper()} {year:.4f} {mjd} {week} {weekday}")
    return columns


def tenv3(name, dates, days, positions, whole=(1500, 4984944, 420), meridian=7.0):
    """The text of a tenv3 file, at `whole` metres of east, north and up."""
    line = (f"{name} %s {meridian:6.1f} {whole[0]:6d} %9.6f {whole[1]:9d} %9.6f {whole[2]:5d} %9.6f"
            "  0.0000 0.000700 0.000800 0.002900  0.010000 -0.020000 -0.100000\n")
    return ("site YYMMMDD yyyy.yyyy __MJD week d reflon _e0(m) __east(m) ____n0(m) _north(m) u0(m) "
            "____up(m) _ant(m) sig_e(m) sig_n(m) sig_u(m) __corr_en __corr_eu __corr_nu\n" +
            "".join(line % (dates[day], *row) for day, row in zip(days, positions.tolist())))
