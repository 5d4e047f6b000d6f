"""The same fit as a FastAPI and NumPy service: modified Gauss-Helmert from the closed form."""
import json

import numpy as np
from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

app = FastAPI()
FULL = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


def cross_matrices(v):
    out = np.zeros(v.shape + (3,))
    out[..., 2, 1], out[..., 0, 2], out[..., 1, 0] = v[..., 0], v[..., 1], v[..., 2]
    return out - out.swapaxes(-1, -2)


def closed_form(x, y):
    u, _, vt = np.linalg.svd(y.T @ x)
    u[:, 2] *= np.linalg.det(u @ vt)
    return np.sqrt((y * y).sum() / (x * x).sum()) * u @ vt


def step_matrix(step):
    k = cross_matrices(step[3:6])
    angle = np.linalg.norm(step[3:6]) / np.pi
    return np.exp(step[6]) * (np.eye(3) + np.sinc(angle) * k + np.sinc(angle / 2) ** 2 / 2 * k @ k)


def fit(x, y, vx, vy):
    pivot, anchor = x.mean(0), y.mean(0)
    x, y = x - pivot, y - anchor
    linear, shift = closed_form(x, y), np.zeros(3)
    u = np.zeros((len(x), 3, 7))
    u[:, :, :3] = np.eye(3)
    for _ in range(100):
        e = y - x @ linear.T - shift
        source_part = linear @ vx @ linear.T
        w = np.linalg.inv(source_part + vy)
        pull = w @ e[:, :, None]
        arm = x @ linear.T + (source_part @ pull)[:, :, 0]
        u[:, :, 3:6], u[:, :, 6] = -cross_matrices(arm), arm
        covariance = np.linalg.inv(u.reshape(-1, 7).T @ (w @ u).reshape(-1, 7))
        gradient = u.reshape(-1, 7).T @ pull.ravel()
        step = covariance @ gradient
        squares = e.ravel() @ pull.ravel()
        linear, shift = step_matrix(step) @ linear, shift + step[:3]
        if step @ gradient < 1e-12 * squares / (e.size - 7):
            break
    return {"transform": {"matrix": linear.tolist(),
                          "translation": (anchor + shift - linear @ pivot).tolist(),
                          "covariance": (covariance * squares / (e.size - 7)).tolist()},
            "statistics": {"cost": squares / 2}}, e


def answer(body):
    document = json.loads(body)
    x, y, vx, vy = (np.array([pair[name] for pair in document["pairs"]]) for name in
                    ("source", "target", "source_covariance", "target_covariance"))
    reply, residuals = fit(x, y, vx[:, FULL], vy[:, FULL])
    if document.get("residuals", True):
        reply["residuals"] = residuals.tolist()
    return reply


@app.post("/v1/estimate")
async def estimate(request: Request):
    return JSONResponse(answer(await request.body()))
