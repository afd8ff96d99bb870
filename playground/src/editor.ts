import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { diagnosticCount, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Place } from "./places";

const COLOURS = HighlightStyle.define([
  { tag: tags.string, color: "var(--accent)" },
  { tag: tags.number, color: "var(--warm)" },
  { tag: tags.atom, color: "var(--good)" },
  { tag: tags.comment, color: "var(--soft)" },
]);

const THEME = EditorView.theme({
  "&": { maxHeight: "52vh" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.5", overflow: "auto" },
  ".cm-content": { caretColor: "var(--ink)" },
  ".cm-line": { padding: "0 0 0 2ch", textIndent: "-2ch" },
  ".cm-lintRange-error": {
    background: "color-mix(in srgb, var(--bad) 18%, transparent)",
    borderBottom: "2px solid var(--bad)",
  },
  ".cm-tooltip": { background: "var(--card)", maxWidth: "28em" },
});

/** Tab is left to the browser, so the keyboard is never trapped here. */
export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, text: string, changed: () => void) {
    this.view = new EditorView({
      parent,
      doc: text,
      extensions: [
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        StreamLanguage.define(toml),
        syntaxHighlighting(COLOURS),
        bracketMatching(),
        THEME,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "The problem, in TOML" }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && changed()),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  replace(insert: string, place: Place = { from: 0, to: this.view.state.doc.length }): void {
    this.view.dispatch({ changes: { ...place, insert } });
  }

  /** Marks an error at its place; with none, clears the mark. */
  mark(place?: Place, message = ""): void {
    const { state } = this.view;
    if (!place && diagnosticCount(state) === 0) return;
    this.view.dispatch(setDiagnostics(state, place ? [{ ...place, severity: "error", message }] : []));
  }
}
