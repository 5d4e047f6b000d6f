// Checks style sheets against the grammar of CSS. Debian has CSSTree, but no command for it.
/* eslint-env node */
const { readFileSync } = require("fs");
const { lexer, parse, walk } = require("css-tree");

/** CSSTree cannot match a value that holds one of these. */
const COMPUTED = /\b(var|min|max|clamp)\(/;

/** @param {string} place @param {string} message */
function report(place, message) {
    console.error(`${place}: ${message}`);
    process.exitCode = 1;
}

/** @param {string} file */
function check(file) {
    const sheet = parse(readFileSync(file, "utf8"), {
        positions: true,
        onParseError: (error) => report(file, error.formattedMessage),
    });
    walk(sheet, (node) => {
        if (node.type === "Declaration" && !node.property.startsWith("--")) {
            const { error } = lexer.matchProperty(node.property, node.value);
            if (error && !COMPUTED.test(error.message)) {
                report(`${file}:${node.loc?.start.line}`, error.message);
            }
        }
    });
}

process.argv.slice(2).forEach(check);
