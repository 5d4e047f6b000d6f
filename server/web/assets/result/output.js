import { fetchAlignment } from "../align/fetch.js";
import { byId, el, fill, keepingFocus } from "../core/dom.js";
import { fetchFit, FitView } from "../fit/view.js";
import { seriesCards } from "../monitor/view.js";
import { uploadFeed } from "../network/feeds.js";
import { NETWORK_TABLES, NetworkView } from "../network/view.js";
import { releaseCharts } from "../plot/chart.js";
import { call, problemOf } from "../service/client.js";
import { withOptions } from "../service/job.js";
import { exportCard, tableDownloads } from "./export.js";
import { inputsCard } from "./inputs.js";

/** @typedef {import("../form/form.js").Form} Form */

/** On a phone, or beside a long form, the result starts off the screen. */
function revealResult() {
    const result = byId("result");
    const { top } = result.getBoundingClientRect();
    result.focus({ preventScroll: true });
    if (top < 0 || top > innerHeight / 2) {
        result.scrollIntoView();
    }
}

/** Runs one job at a time, and never leaves a result beside inputs that it is not of. */
export class Output {
    constructor() {
        this.running = new AbortController();
        this.caption = "";
        /** @type {Job["exclude"]} */
        this.exclude = undefined;
        this.fitView = new FitView();
        this.networkView = new NetworkView();
    }

    /** Forgets all that belonged to the last inputs. */
    reset() {
        this.running.abort();
        this.caption = "";
        this.exclude = undefined;
        this.fitView = new FitView();
        this.networkView = new NetworkView();
        this.show([], "");
    }

    /** @param {Form} form @param {boolean} reveal whether to bring the result into view */
    async run(form, reveal) {
        const signal = this.begin();
        form.clearProblems();
        try {
            const job = await form.read(this.exclude);
            signal.throwIfAborted();
            this.exclude = job.exclude;
            await this.present(form, job, signal);
            if (reveal) {
                revealResult();
            }
        } catch (error) {
            if (!signal.aborted) {
                this.show([], "");
                form.complain(problemOf(error));
            }
        }
    }

    /**
     * Runs a job that the result itself has changed, and then puts its options in the form. If it
     * fails, the last result stands and this throws.
     * @param {Form} form
     * @param {Job} job
     */
    async amend(form, job) {
        const signal = this.begin();
        try {
            await this.present(form, job, signal);
            form.options.set(job.options);
        } catch (error) {
            if (!signal.aborted) {
                this.setBusy(false);
                throw error;
            }
        }
    }

    begin() {
        this.running.abort();
        this.running = new AbortController();
        this.setBusy(true);
        return this.running.signal;
    }

    /** @param {Form} form @param {Job} job @returns {import("./inputs.js").Corrector} */
    correctorFor(form, job) {
        return {
            options: job.options,
            choices: (option) => form.options.find(option)?.schema.enum,
            correct: (option, value) => this.amend(form, {
                ...job,
                options: Object.fromEntries(Object.entries({ ...job.options, [option]: value })
                    .filter(([, text]) => text !== "")),
            }),
        };
    }

    /** @param {Form} form @param {Job} job @param {AbortSignal} signal */
    async present(form, job, signal) {
        const corrector = this.correctorFor(form, job);
        /** @param {() => Child[]} cards */
        const show = (cards) => keepingFocus(() => this.show(cards(), this.caption));
        if (job.route === "series") {
            const network = await call(withOptions(job, { positions: "false" }), "network", signal);
            show(() => [...this.networkView.cards(network, uploadFeed(job, network)),
                inputsCard(network.inputs, corrector),
                exportCard(job, tableDownloads(NETWORK_TABLES))]);
        } else if (job.route === "monitor") {
            const series = await call(withOptions(job, { residuals: "true" }), "series", signal);
            show(() => seriesCards(job, series, inputsCard(series.inputs, corrector)));
        } else {
            const fit = await (job.route === "align" ? fetchAlignment : fetchFit)(job, signal);
            this.exclude = job.exclude;
            show(() => this.fitView.cards(job, fit, {
                alpha: Number(job.options.alpha ?? form.options.find("alpha")?.schema.default),
                methods: corrector.choices("method") ?? [],
                corrector,
                refit: (exclude) => this.amend(form, { ...job, exclude }).catch((error) =>
                    this.fitView.residuals.refuse(problemOf(error).detail)),
            }));
        }
    }

    /** @param {boolean} busy */
    setBusy(busy) {
        byId("result").ariaBusy = String(busy);
        fill(byId("status"), busy && "Working…");
    }

    /** @param {Child[]} cards @param {string} caption */
    show(cards, caption) {
        fill(byId("result"), caption && el("p", { className: "caption" }, caption), ...cards);
        byId("welcome").hidden = cards.length > 0;
        releaseCharts();
        this.setBusy(false);
    }
}
