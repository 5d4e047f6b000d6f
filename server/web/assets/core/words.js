// Plain names for the interface's identifiers. One that is not listed is spelt out as it is.

/** @type {Record<string, string>} */
const NAMES = {
    similarity: "Similarity: shift, rotation, scale",
    rigid: "Rigid: shift and rotation",
    rotation: "Rotation about the origin",
    translation: "Shift only",
    translation_scale: "Shift and scale",
    levelled: "Levelled: shift, turn in plan",
    levelled_scale: "Levelled, with a scale",
    site: "Site: plan and height apart",
    modified_gauss_helmert: "Modified Gauss–Helmert",
    gauss_helmert: "Gauss–Helmert",
    gauss_newton: "Gauss–Newton",
    levenberg_marquardt: "Levenberg–Marquardt",
    ekf: "Extended Kalman filter",
    robust: "Robust option",
    none: "None: keep every station",
    huber: "Huber: weigh outliers down",
    tukey: "Tukey: leave outliers out",
    chi_square: "Chi-square: test and reject",
    ransac: "RANSAC: for many outliers",
    limit: "Limit on displacement (m)",
    stable: "Stable stations",
    dx: "x",
    dy: "y",
    dz: "z",
};

/** @param {string} identifier */
export function plainName(identifier) {
    const words = identifier.replace(/_/g, " ");
    return NAMES[identifier] ?? words.charAt(0).toUpperCase() + words.slice(1);
}

/**
 * A problem's detail without the name of its input, for showing beside that input.
 * @param {string} detail
 */
export function withoutPlace(detail) {
    return detail.replace(/^\/\w+( \(.*?\))?[:,] /, "").replace(/^line/, "Line");
}

/**
 * The first few names, and how many more there are.
 * @param {string[]} names
 */
export function listed(names, most = 5) {
    const more = names.length - most;
    return names.slice(0, most).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
