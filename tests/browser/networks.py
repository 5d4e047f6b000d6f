"""Generated networks whose answers are known."""
import math

SHIFT = (10, 20, 30)
CORNERS = [(x, y, z) for x in (0, 400) for y in (0, 300) for z in (0, 100)]


def table(header, rows):
    return "\n".join([header] + [",".join(map(str, row)) for row in rows]) + "\n"


def shifted(position, blunder=0):
    x, y, z = (value + step for value, step in zip(position, SHIFT))
    return x + blunder, y, z


def jitter(index):
    """Noise with an rms of 1 mm on each axis."""
    return [0.001 * math.sqrt(2) * math.sin(index * step) for step in (1.7, 2.9, 4.3)]


def pairs(ids="ABCDEFGH", blunder=0, positions=CORNERS):
    """Shifted by SHIFT, with a sigma of 1 mm. The third station's x is off by `blunder`."""
    rows = ((name, *position, *(round(a + b, 5) for a, b in
                                zip(shifted(position, blunder * (k == 2)), jitter(k))), 0.001)
            for k, (name, position) in enumerate(zip(ids, positions)))
    return table("id,x1,y1,z1,x2,y2,z2,target_sigma", rows)


def two_lists(folder, names=("old.csv", "new.csv")):
    """Exact. The target lacks A, and has a station Z that the source lacks."""
    source, target = (folder / name for name in names)
    stations = list(zip("ABCDEFGH", CORNERS))
    source.write_text(table("id,x,y,z", ((name, *at) for name, at in stations)))
    target.write_text(table("id,x,y,z", ((name, *shifted(at))
                                         for name, at in stations[1:] + [("Z", (9, 9, 9))])))
    return source, target


def number(text):
    return float(text.replace("−", "-").lstrip("± "))


def parameters(page):
    """Each parameter's value and unit, as the page shows them."""
    return {name: (number(value), unit) for name, value, _, unit in page.rows("#parameters")
            if unit}
