// Joins the form, the daemon and the views.
import { byId, fill } from "./core/dom.js";
import { EXAMPLES } from "./examples/examples.js";
import { Form } from "./form/form.js";
import { offerNetworks, Watch } from "./network/watch.js";
import { Output } from "./result/output.js";
import { checkAccess, problemOf } from "./service/client.js";
import { loadOpenApi } from "./service/openapi.js";

/** @param {Form} form @param {Output} output @param {string} name */
async function showExample(form, output, name) {
    const example = EXAMPLES.get(name);
    if (!example) {
        const names = [...EXAMPLES.keys()].join(", ").replace(/, (\w+)$/, " or $1");
        form.complain({ detail: `There is no example called “${name}”. Try ${names}.` });
        return;
    }
    const files = await example.files();
    form.show(example.mode);
    form.slots.forEach((slot, k) => slot.set([files[k]]));
    form.options.set(example.options ?? {});
    output.caption = example.caption;
    await output.run(form, true);
}

async function start() {
    const address = new URLSearchParams(location.search);
    const output = new Output();
    if (address.has("network")) {
        await new Watch(address, (cards) => output.show(cards, "")).poll();
        return;
    }
    const api = await loadOpenApi();
    /** @type {Form} */
    const form = new Form(api, {
        changed: () => output.reset(),
        ready: () => output.run(form, false),
        submitted: () => output.run(form, true),
    });
    await checkAccess();
    offerNetworks();
    const example = address.get("example");
    if (example !== null) {
        await showExample(form, output, example);
    }
}

start().catch((error) => fill(byId("problem"), problemOf(error).detail));
