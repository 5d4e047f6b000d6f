// Calls to the daemon. Each job runs in a worker, so that a large reply never stalls the page.
import { urlOf, withOptions } from "./job.js";
import { problemIn } from "./problem.js";
import { askForToken, authorization } from "./token.js";

const UNREACHABLE = "The daemon cannot be reached. Is it running?";

export class Refusal extends Error {
    /** @param {Problem} problem */
    constructor(problem) {
        super(problem.detail);
        this.problem = problem;
    }
}

/** @param {unknown} error @returns {Problem} */
export function problemOf(error) {
    return error instanceof Refusal ? error.problem
        : { detail: error instanceof Error ? error.message : String(error) };
}

/**
 * @param {object} message
 * @param {AbortSignal} [signal]
 * @returns {Promise<{value?: unknown, problem?: Problem}>}
 */
function inWorker(message, signal) {
    signal?.throwIfAborted();
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    return new Promise((resolve, reject) => {
        signal?.addEventListener("abort", () => reject(signal.reason));
        worker.onmessage = (event) => resolve(event.data);
        worker.onerror = () => reject(new Error(UNREACHABLE));
        worker.postMessage(message);
    }).finally(() => worker.terminate());
}

/**
 * Throws a Refusal if there is no result. Asks for the token as often as it is refused.
 * @template {keyof typeof import("./worker.js").READERS} Kind
 * @param {Job} job
 * @param {Kind} kind what to make of the reply
 * @param {AbortSignal} [signal]
 * @returns {Promise<Awaited<ReturnType<typeof import("./worker.js").READERS[Kind]>>>}
 */
export async function call(job, kind, signal) {
    // A JSON request may itself ask for another format.
    const url = urlOf(kind === "file" ? job : withOptions(job, { format: "json" }));
    const message = { url, parts: job.parts, headers: authorization(), kind };
    const { value, problem } = await inWorker(message, signal);
    if (problem?.status === 401 && await askForToken()) {
        return call(job, kind, signal);
    }
    if (problem) {
        throw new Refusal(problem);
    }
    return /** @type {never} */ (value);
}

/**
 * Fetches what the daemon has ready. Throws a Refusal unless it is sent or has not changed.
 * @param {string} path
 * @param {Record<string, string>} [headers]
 * @param {number} [patience] in milliseconds
 * @returns {Promise<Response>}
 */
export async function get(path, headers = {}, patience) {
    const waiting = new AbortController();
    const timer = patience && setTimeout(() => waiting.abort(), patience);
    const response = await fetch(path,
        { headers: { ...headers, ...authorization() }, cache: "no-store", signal: waiting.signal })
        .catch(() => null);
    clearTimeout(timer);
    if (response?.status === 401 && await askForToken()) {
        return get(path, headers, patience);
    }
    if (!response?.ok && response?.status !== 304) {
        throw new Refusal(response ? await problemIn(response) : { detail: UNREACHABLE });
    }
    return response;
}

/** Asks at once if the daemon wants a token, so that no upload is wasted. */
export async function checkAccess() {
    const response = await fetch("v1/about", { headers: authorization() });
    if (response.status === 401 && await askForToken()) {
        await checkAccess();
    }
}
