// The reference of the routes, from the daemon's own OpenAPI document.
import { byId, card, el, fill, note } from "../core/dom.js";
import { loadOpenApi, optionsOf, resolve } from "../service/openapi.js";
import { disclosure, memberList, objectList, prose } from "./schema.js";

/** @param {Payload} payload */
function mediaTypes({ content = {} }) {
    return Object.keys(content).join(", ");
}

/** @param {Payload} payload */
function jsonSchema({ content = {} }) {
    return Object.entries(content).find(([type]) => type.endsWith("json"))?.[1].schema;
}

/** @param {OpenApi} api @param {Operation} operation */
function requestParts(api, operation) {
    const options = optionsOf(api, operation);
    const names = Object.keys(options);
    const body = resolve(api, operation.requestBody ?? {});
    const schema = jsonSchema(body);
    return schema ? [
        el("h3", {}, "Request"),
        note(mediaTypes(body)),
        objectList(api, schema, names),
        disclosure(`Options (${names.length})`, () => memberList(api, options)),
    ] : [];
}

/** @param {OpenApi} api @param {Operation} operation */
function replyParts(api, { responses }) {
    return Object.entries(responses).map(([status, reference]) => {
        const reply = resolve(api, reference);
        const schema = jsonSchema(reply) ?? {};
        return disclosure(`${status === "default" ? "Error" : status}: ${reply.description}`,
            () => el("div", {}, note(mediaTypes(reply)), objectList(api, schema)));
    });
}

/** @param {OpenApi} api */
function render(api) {
    const routes = Object.entries(api.paths).flatMap(([path, methods]) =>
        Object.entries(methods).map(([method, operation]) =>
            ({ title: `${method.toUpperCase()} ${path}`, operation })));
    fill(byId("contents"), ...routes.map(({ title, operation }) =>
        el("a", { href: `#route-${operation.operationId}` }, title)));
    fill(byId("routes"),
        card("conventions", api.info.summary,
            el("p", {}, ...prose(api.info.description)), note(`Version ${api.info.version}`)),
        ...routes.map(({ title, operation }) => card(`route-${operation.operationId}`, title,
            el("p", {}, el("strong", {}, operation.summary)),
            el("p", {}, ...prose(operation.description)),
            ...requestParts(api, operation),
            el("h3", {}, "Reply"),
            ...replyParts(api, operation))));
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

loadOpenApi().then(render).catch((error) =>
    fill(byId("routes"), el("p", { className: "problem", role: "alert" }, error.message)));
