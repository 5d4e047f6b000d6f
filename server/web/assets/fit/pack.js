// A reply of /v1/estimate or /v1/align, reduced to what the page draws.
import { packPoints, sitesOf } from "../align/points.js";
import { planOf } from "../map/plan.js";
import { packStations } from "./stations.js";

/** @param {Fit & {residuals?: Residual[], points?: MovedPoint[]}} reply @returns {Fit} */
export function packFit({ residuals, points, ...fit }) {
    if (!residuals) {
        return fit;
    }
    const stations = packStations(residuals, fit, points ? "point" : "station");
    const sites = points && sitesOf(points, residuals, stations, fit);
    return {
        ...fit,
        stations,
        plan: planOf(residuals, stations, sites ?? {
            ...stations,
            control: residuals.map((row) => row.position),
            fresh: [],
        }),
        newPoints: points && packPoints(points, stations, fit),
    };
}
