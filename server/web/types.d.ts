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
    detectable?: number | null;
    position: number[];
    covariance: number[][];
    enu?: number[];
    enu_covariance?: number[][];
}

/** An entry of `inputs`. */
interface ReadInput {
    name: string;
    side?: string;
    file?: string;
    format: string;
    rows: number;
    columns?: Record<string, string>;
    applied?: Record<string, string>;
    assumed?: string[];
    system?: string;
    axis_order?: string;
    unit?: string;
    crs?: string;
    ellipsoid?: string | object;
    height?: string;
    frame?: string;
    time_scale?: string;
}

/** A fit's residuals as columns, in `unit`: east, north and up if `compass`, else x, y and z. */
interface Stations {
    noun: "station" | "point";
    geocentric: boolean;
    compass: boolean;
    unit: string;
    /** The target's position of the station that fits best. */
    anchor: number[];
    ids: string[];
    idRank: Float64Array;
    worstFirst: Uint32Array;
    components: Float64Array[];
    length: Float64Array;
    detectable: Float64Array;
    p: Float64Array;
    weight: Float64Array;
    outlier: Float64Array;
    /** From 0, or NaN for none. */
    block: Float64Array;
}

/** A station on the map. The ellipse is of 95%, and angles turn anticlockwise. */
interface Mark {
    index: number;
    x: number;
    y: number;
    arrow: number[];
    ellipse: { major: number; minor: number; angle: number };
}

/** The positions of a fit's stations, and of the points that are only transformed. */
interface Sites {
    geocentric: boolean;
    compass: boolean;
    unit: string;
    control: number[][];
    fresh: { id: string; at: number[] }[];
}

/** What a map's axes follow from. They are east and north if `compass`. */
interface Layout {
    frame: "plane" | "local" | "global";
    compass: boolean;
    unit: string;
    marks: object[];
    bounds: { x: number[]; y: number[] };
}

interface Plan extends Layout {
    marks: Mark[];
    dots: { x: number; y: number; index: number }[];
    /** All of the new points, or a sample of `freshCount`. */
    fresh: { x: number; y: number; id: string }[];
    freshCount: number;
}

interface MovedPoint {
    id: string;
    position: (number | null)[] | null;
    rms: number;
    latitude?: number;
    longitude?: number;
    height?: number | null;
}

interface NewPoints {
    ids: string[];
    columns: { title: string; decimals: number; values: Float64Array }[];
    rms: Float64Array;
    unit: string;
}

interface Block { ids: string[]; motion: { displacement: number[]; angle_deg: number } | null }

interface Site {
    image: number[];
    slope_x_ppm: number;
    slope_y_ppm: number;
    angle_deg: number;
    scale: number;
    sigma: Record<string, number> & { image: number[] };
    proj: string | null;
}

interface Convergence {
    converged: boolean;
    reason: string;
    iterations: number;
    history: { iteration: number; cost: number | null; step: number | null }[];
}

/** A reply of /v1/estimate or /v1/align. Its residuals and points become the last three members. */
interface Fit {
    model: string;
    method: string;
    transform: { translation?: number[]; site?: Site; target?: { system: string } };
    significance?: Record<string, number | null>;
    units?: { length: string; ratio: number; scale_departure_ppm: number };
    unit?: string;
    worst_point?: { id: string; rms: number };
    blocks?: Block[];
    inputs?: ReadInput[];
    helmert?: Record<string, number> & {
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
    newPoints?: NewPoints;
}

/** A row of /v1/monitor, whose numbers are named after the axes. */
type AxisRow = Record<string, number | null> & { id: string };
type Displacement = AxisRow & { time: string; moved: boolean };

/** One station through time: milliseconds since 1970, lengths in `unit`, and rates a year. */
interface Track {
    unit: string;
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
    inputs?: ReadInput[];
}

type SeriesRow = Record<string, string | number | boolean | null> & { id: string };

interface SeriesReply extends Record<"stations" | "alarms" | "steps" | "velocities", SeriesRow[]> {
    summary: { newest: string | null };
    inputs?: ReadInput[];
    warnings: Warning[];
}

// In a network, times are milliseconds since 1970, vectors are east, north and up in metres or
// metres a year, and what is not known is NaN.

type State = "alarm" | "stale" | "learning" | "ok";

interface Alarm {
    id: string;
    kind: string;
    onset: number;
    raised: number;
    cleared: number;
    active: boolean;
    size: number[];
    networkWide: boolean;
}

interface Step { time: number; size: number[]; known: boolean }

interface NetworkStation {
    id: string;
    state: State;
    first: number;
    last: number;
    readings: number;
    /** Latitude and longitude. */
    geographic: number[] | null;
    /** East and north in the input's own frame. */
    plane: number[] | null;
    departure: number[];
    smallestStep: number[];
    velocity: number[];
    velocitySigma: number[];
    /** Why there is no velocity. */
    noVelocity: string;
    alarms: Alarm[];
    steps: Step[];
}

interface Network {
    stations: NetworkStation[];
    alarms: Alarm[];
    newest: number;
    subDaily: boolean;
    inputs: ReadInput[];
    warnings: Warning[];
}

/** One station's readings, with a column for each axis. */
interface Readings { times: Float64Array; positions: Float64Array[]; departures: Float64Array[] }

/** A row of /v1/networks. */
interface WatchedNetwork extends Record<State | "stations", number> {
    name: string;
    status: string;
    newest: string | null;
    detail: string | null;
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
