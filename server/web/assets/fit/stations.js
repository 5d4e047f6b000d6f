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

/** @param {string[]} ids @param {Block[]} blocks @returns {Float64Array} from 0, or NaN for none */
function blockOfEach(ids, blocks) {
    const byId = new Map(blocks.flatMap((block, k) => block.ids.map((id) => [id, k])));
    return Float64Array.from(ids, (id) => byId.get(id) ?? NaN);
}

/**
 * Columns cost almost nothing to pass from the worker, and rows would stall the page.
 * @param {Residual[]} rows
 * @param {Fit} fit
 * @param {Stations["noun"]} noun
 * @returns {Stations}
 */
export function packStations(rows, { units, transform, blocks = [] }, noun) {
    /** @param {(row: Residual) => number | null | undefined} valueOf */
    const column = (valueOf) => Float64Array.from(rows, (row) => valueOf(row) ?? NaN);
    const ids = rows.map((row) => row.id);
    const length = column((row) => row.residual && Math.hypot(...row.residual));
    const p = column((row) => row.p_value);
    const outlier = column((row) => Number(row.outlier));
    const geocentric = rows.some((row) => row.enu);
    const worstFirst = sortedIndices(rows.length, (a, b) =>
        outlier[b] - outlier[a] || p[a] - p[b] || length[b] - length[a]);
    return {
        noun,
        geocentric,
        compass: geocentric || transform.target?.system === "grid",
        unit: units?.length ?? "m",
        anchor: rows[worstFirst[rows.length - 1]].position,
        ids,
        idRank: ranksOf(ids),
        worstFirst,
        components: rows[0].position.map((_, axis) => column((row) => componentsOf(row)[axis])),
        length,
        detectable: column((row) => row.detectable),
        p,
        weight: column((row) => row.weight),
        outlier,
        block: blockOfEach(ids, blocks),
    };
}

/** @param {Stations} stations */
export function axisNames({ compass, components }) {
    return (compass ? ["East", "North", "Up"] : ["x", "y", "z"]).slice(0, components.length);
}
