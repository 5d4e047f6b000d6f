"""Generated requests for the benchmark: a regional GNSS network, with covariances on both sides."""
import io
import json
import re

import numpy as np

CENTRE = np.array([4233187.0, 2308228.0, 4161469.0])
SHAPE = np.array([3.4, 1.0, 1.7, 1.2, 0.7, 3.3]) * 1e-6
COVARIANCE = "[" + ", ".join(["%.4e"] * 6) + "]"
PAIR = ('{"id": "P%d", "source": [%.4f, %.4f, %.4f], "target": [%.4f, %.4f, %.4f], '
        f'"source_covariance": {COVARIANCE}, "target_covariance": {COVARIANCE}}}')


def positions(count, draw):
    source = CENTRE + draw.uniform(-5000, 5000, (count, 3))
    target = source * (1 + 2e-6) + np.cross([1e-5, -2e-5, 3e-5], source) + [100, -200, 300]
    return source, target + draw.normal(0, 0.002, (count, 3))


def pairs(count, all_digits=False):
    """Residuals are asked for only below 100 pairs."""
    layout = re.sub(r"%\.4[ef]", "%.17g", PAIR) if all_digits else PAIR
    draw = np.random.default_rng(count)
    covariances = [SHAPE * draw.uniform(0.5, 2, (count, 1)) + np.array([1, 0, 0, 1, 0, 1]) *
                   draw.uniform(0, 1e-6, (count, 6)) for _ in range(2)]
    rows = np.column_stack([np.arange(count), *positions(count, draw), *covariances]).tolist()
    listed = ", ".join(layout % tuple(row) for row in rows)
    return f'{{"residuals": {json.dumps(count < 100)}, "pairs": [{listed}]}}'.encode()


def npy(count):
    out = io.BytesIO()
    np.save(out, np.column_stack(positions(count, np.random.default_rng(count))))
    return out.getvalue()


def sinex(points):
    """Stations with a full covariance matrix."""
    lines = ["%=SNX 2.02 GEN 20:001:00000 GEN 20:001:00000 20:001:86399 P "
             f"{points.size:05d} 2 S", "+SOLUTION/ESTIMATE"]
    lines += [f" {k + 1:5d} STA{'XYZ'[k % 3]}   S{k // 3:03d}  A    1 20:001:43200 m    2 "
              f"{value:21.14E} {2e-3:11.5E}" for k, value in enumerate(points.ravel())]
    lines += ["-SOLUTION/ESTIMATE", "+SOLUTION/MATRIX_ESTIMATE L COVA"]
    by_gap = [f" {2e-6 * ((gap == 0) + 0.99 ** gap):21.14E}" for gap in range(points.size)]
    for row in range(points.size):
        entries = by_gap[row::-1]
        lines += [f" {row + 1:5d} {column + 1:5d}" + "".join(entries[column:column + 3])
                  for column in range(0, row + 1, 3)]
    return "\n".join(lines + ["-SOLUTION/MATRIX_ESTIMATE L COVA", "%ENDSNX", ""])
