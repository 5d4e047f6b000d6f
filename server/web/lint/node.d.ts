// What css.js uses. Debian's types lack the lexer, and those of Node.js come only with its own.
declare const process: { argv: string[]; exitCode: number };

declare module "fs" {
    export function readFileSync(path: string, encoding: "utf8"): string;
}

declare module "css-tree" {
    interface Part { type: string; property: string; value: Part; loc?: { start: { line: number } } }
    interface Parsing { positions: boolean; onParseError(error: { formattedMessage: string }): void }
    export function parse(text: string, how: Parsing): Part;
    export function walk(root: Part, visit: (part: Part) => void): void;
    export const lexer: { matchProperty(name: string, value: Part): { error: Error | null } };
}
