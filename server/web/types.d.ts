// The shapes that the page's modules share. Those of replies follow openapi.yaml.

declare const Chart: typeof import("chart.js").Chart;
declare const jsyaml: { CORE_SCHEMA: object; load(text: string, how: { schema: object }): unknown };

type Child = Node | string | false | null | undefined;

/** What to ask of a route. A part with no name is the whole body. */
interface Job {
    route: string;
    parts: { name: string; file: File }[];
    options: Record<string, string>;
    /** Even when it is empty, this replaces the list in a JSON request. */
    exclude?: string[];
}

interface Problem { detail: string; status?: number; pointer?: string; line?: number }
interface Warning { code: string; message: string }
interface Verdict { level: "good" | "doubt" | "bad"; headline: string; sentences: string[] }

/** `factor` turns a value of the reply into this unit. */
interface Unit { name: string; factor: number }

interface Residual {
    id: string;
    residual: number[] | null;
    p_value: number | null;
    weight: number;
    outlier: boolean;
    position: number[];
    covariance: number[][];
    enu?: number[];
    enu_covariance?: number[][];
}

/** A fit's residuals as columns, in metres: east, north and up if geocentric, else x, y and z. */
interface Stations {
    geocentric: boolean;
    ids: string[];
    idRank: Float64Array;
    worstFirst: Uint32Array;
    components: Float64Array[];
    length: Float64Array;
    p: Float64Array;
    weight: Float64Array;
    outlier: Float64Array;
}

/** A station on the map. Its arrow and 95% ellipse are in metres; angles turn anticlockwise. */
interface Mark {
    index: number;
    x: number;
    y: number;
    arrow: number[];
    ellipse: { major: number; minor: number; angle: number };
}

interface Plan {
    frame: "plane" | "local" | "global";
    marks: Mark[];
    dots: { x: number; y: number; outlier: boolean }[];
    bounds: { x: number[]; y: number[] };
}

interface Convergence {
    converged: boolean;
    reason: string;
    iterations: number;
    history: { iteration: number; cost: number | null; step: number | null }[];
}

/** A reply of /v1/estimate, with `stations` and `plan` in the place of its residuals. */
interface Fit {
    model: string;
    method: string;
    transform: { scale: number; translation: number[] };
    helmert: Record<string, number> & {
        convention: string;
        proj: string;
        sigma: Record<string, number | null>;
    };
    statistics: {
        pairs: number;
        pairs_used: number;
        redundancy: number;
        cost: number;
        variance_factor: number | null;
        p_value: number | null;
        rms: number;
        outliers: number;
    };
    convergence: Convergence;
    epoch?: string;
    unmatched?: Record<string, string[]>;
    warnings: Warning[];
    stations?: Stations;
    plan?: Plan;
}

/** A row of /v1/monitor, whose numbers are named after the axes. */
type AxisRow = Record<string, number | null> & { id: string };
type Displacement = AxisRow & { time: string; moved: boolean };

/** One station through time: milliseconds since 1970, metres, and metres a year. */
interface Track {
    id: string;
    state: "moved" | "flagged" | "untested" | "stable";
    times: Float64Array;
    moved: Uint8Array;
    axes: { name: string; values: Float64Array; sigmas: Float64Array; rate: number; rateSigma: number }[];
    /** The length of the latest displacement. */
    latest: number;
}

interface Series {
    epochs: { time: string | null; status: string }[];
    warnings: Warning[];
    tracks: Track[];
}

interface Schema {
    $ref?: string;
    type?: string | string[];
    format?: string;
    description?: string;
    default?: unknown;
    enum?: string[];
    items?: Schema;
    properties?: Record<string, Schema>;
    required?: string[];
    allOf?: Schema[];
    anyOf?: Schema[];
    oneOf?: Schema[];
}

interface Payload { $ref?: string; description?: string; content?: Record<string, { schema: Schema }> }

interface Operation {
    operationId: string;
    summary: string;
    description?: string;
    parameters?: { schema: Schema }[];
    requestBody?: Payload;
    responses: Record<string, Payload>;
}

interface OpenApi {
    info: { summary: string; description: string; version: string };
    paths: Record<string, Record<string, Operation>>;
    components: Record<string, Record<string, object>>;
}
