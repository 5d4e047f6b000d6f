import { byId, el, fill, keepingFocus } from "../core/dom.js";
import { fetchFit, FitView } from "../fit/view.js";
import { seriesCards } from "../monitor/view.js";
import { releaseCharts } from "../plot/chart.js";
import { call, problemOf } from "../service/client.js";
import { withOptions } from "../service/job.js";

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
    }

    /** Forgets all that belonged to the last inputs. */
    reset() {
        this.running.abort();
        this.caption = "";
        this.exclude = undefined;
        this.fitView = new FitView();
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
     * If the fit with other stations fails, the last one stands.
     * @param {Form} form
     * @param {Job} job
     */
    async refit(form, job) {
        const signal = this.begin();
        try {
            await this.present(form, job, signal);
        } catch (error) {
            if (!signal.aborted) {
                this.setBusy(false);
                this.fitView.residuals.refuse(problemOf(error).detail);
            }
        }
    }

    begin() {
        this.running.abort();
        this.running = new AbortController();
        this.setBusy(true);
        return this.running.signal;
    }

    /** @param {Form} form @param {Job} job @param {AbortSignal} signal */
    async present(form, job, signal) {
        if (job.route === "monitor") {
            const series = await call(withOptions(job, { residuals: "true" }), "series", signal);
            this.show(seriesCards(job, series), this.caption);
            return;
        }
        const fit = await fetchFit(job, signal);
        this.exclude = job.exclude;
        keepingFocus(() => this.show(this.fitView.cards(job, fit, {
            alpha: Number(job.options.alpha ?? form.options.find("alpha")?.schema.default),
            methods: form.options.find("method")?.schema.enum ?? [],
            refit: (exclude) => this.refit(form, { ...job, exclude }),
        }), this.caption));
    }

    /** @param {boolean} busy */
    setBusy(busy) {
        byId("result").ariaBusy = String(busy);
        fill(byId("status"), busy && "Fitting…");
    }

    /** @param {Child[]} cards @param {string} caption */
    show(cards, caption) {
        fill(byId("result"), caption && el("p", { className: "caption" }, caption), ...cards);
        byId("welcome").hidden = cards.length > 0;
        releaseCharts();
        this.setBusy(false);
    }
}
