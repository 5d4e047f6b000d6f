import { button, el } from "../core/dom.js";

const CONFIRMATION_MS = 2000;

/** @param {HTMLElement} source @returns {Promise<boolean>} */
async function copy(source) {
    try {
        await navigator.clipboard.writeText(source.textContent ?? "");
        return true;
    } catch {
        // A page that came by plain HTTP from another machine has no navigator.clipboard.
        getSelection()?.selectAllChildren(source);
        return document.execCommand("copy");
    }
}

/**
 * Text, with a button that copies it.
 * @param {string} id
 * @param {string} what
 * @param {string} text
 */
export function copyable(id, what, text) {
    const source = el("pre", { id }, text);
    const label = `Copy ${what}`;
    const control = button(label, async () => {
        control.textContent = await copy(source) ? "Copied" : "Selected: now copy it";
        setTimeout(() => control.replaceChildren(label), CONFIRMATION_MS);
    });
    control.ariaLive = "polite";
    return el("div", { className: "copyable" }, source, control);
}
