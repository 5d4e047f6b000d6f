// The bearer token, which is kept until the tab is closed.
import { button, el, note } from "../core/dom.js";

const KEY = "helmert-token";

export function hasToken() {
    return sessionStorage.getItem(KEY) !== null;
}

/** @returns {Record<string, string>} */
export function authorization() {
    return hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(KEY)}` } : {};
}

/** @returns {Promise<boolean>} whether one was given */
export function askForToken() {
    const input = el("input", { id: "token", type: "password", required: true, pattern: "[ -~]+" });
    const dialog = el("dialog", { className: "card", ariaLabel: "Token" });
    dialog.append(el("form", { method: "dialog" },
        el("h2", {}, "This service needs a token"),
        note("Ask whoever runs it. The token is kept only until you close this tab."),
        hasToken() && el("p", { className: "problem", role: "alert" }, "That token was refused."),
        el("label", { className: "field" }, "Token", input),
        el("div", { className: "actions" },
            el("button", { className: "primary", value: "given" }, "Continue"),
            button("Cancel", () => dialog.close()))));
    sessionStorage.removeItem(KEY);
    document.body.append(dialog);
    dialog.showModal();
    return new Promise((resolve) => {
        dialog.onclose = () => {
            if (dialog.returnValue) {
                sessionStorage.setItem(KEY, input.value.trim());
            }
            dialog.remove();
            resolve(hasToken());
        };
    });
}
