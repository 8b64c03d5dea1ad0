import { HighlightStyle, indentOnInput, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import { site } from "../site";

const KINDS = new Map([
  ...site.words.registers.map((word) => [word, "atom"] as const),
  ...site.words.directives.map((word) => [word, "meta"] as const),
  ...site.words.mnemonics.map((word) => [word, "keyword"] as const),
]);

const LABEL = /^\s*[\w?]+:$/;

const assembly = StreamLanguage.define({
  languageData: { commentTokens: { line: ";" }, indentOnInput: LABEL },
  // A label goes back to the margin. Any other line keeps the indentation of the one above.
  indent: (_state, text) => (LABEL.test(text) ? 0 : null),
  token(stream) {
    if (stream.match(/^(;|\/\/).*/)) return "comment";
    if (stream.match(/^("[^"]*"|'[^']*')/)) return "string";
    if (stream.match(/^#?\d\w*/)) return "number";
    if (stream.match(/^[\w?]+(?=\s*:)/)) return "labelName";
    if (stream.match(/^[\w?]+/)) return KINDS.get(stream.current().toUpperCase()) ?? null;
    stream.next();
    return null;
  },
});

const colours = HighlightStyle.define(
  (["comment", "string", "number", "labelName", "keyword", "meta", "atom"] as const).map((name) => ({
    tag: tags[name],
    class: `token-${name}`,
  })),
);

export const language = [assembly, indentOnInput(), syntaxHighlighting(colours)];
