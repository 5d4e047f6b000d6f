/**
 * A residual's components in the axes that the page shows.
 * @param {Residual} row
 */
export function componentsOf(row) {
    return row.enu ?? row.residual ?? [];
}

/**
 * The indices below `count`, sorted. Ties keep their order.
 * @param {number} count
 * @param {(a: number, b: number) => number} compare
 */
export function sortedIndices(count, compare) {
    return new Uint32Array(count).map((_, index) => index).sort(compare);
}

/**
 * Ranks ids as people do: P2 before P10.
 * @param {string[]} ids
 */
function ranksOf(ids) {
    const { compare } = new Intl.Collator("en", { numeric: true });
    const ranks = new Float64Array(ids.length);
    sortedIndices(ids.length, (a, b) => compare(ids[a], ids[b])).forEach((index, rank) => {
        ranks[index] = rank;
    });
    return ranks;
}

/**
 * Columns cost almost nothing to pass from the worker, and rows would stall the page.
 * @param {Residual[]} rows
 * @returns {Stations}
 */
export function packStations(rows) {
    /** @param {(row: Residual) => number | null} valueOf */
    const column = (valueOf) => Float64Array.from(rows, (row) => valueOf(row) ?? NaN);
    const ids = rows.map((row) => row.id);
    const length = column((row) => row.residual && Math.hypot(...row.residual));
    const p = column((row) => row.p_value);
    const outlier = column((row) => Number(row.outlier));
    return {
        geocentric: rows.some((row) => row.enu),
        ids,
        idRank: ranksOf(ids),
        worstFirst: sortedIndices(rows.length, (a, b) =>
            outlier[b] - outlier[a] || p[a] - p[b] || length[b] - length[a]),
        components: rows[0].position.map((_, axis) => column((row) => componentsOf(row)[axis])),
        length,
        p,
        weight: column((row) => row.weight),
        outlier,
    };
}

/** @param {Stations} stations */
export function axisNames({ geocentric, components }) {
    return (geocentric ? ["East", "North", "Up"] : ["x", "y", "z"]).slice(0, components.length);
}
