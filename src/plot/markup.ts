// Writing SVG and HTML. A user's text passes through `escaped`, and nowhere else.
import { printable } from "../language/source";

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** XML also forbids control characters, lone surrogates and the two last code points of the basic plane. */
export function escaped(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"']/g, (sign) => ENTITIES[sign]);
}

/** A coordinate, to a hundredth of a pixel. */
export function pixels(value: number): number {
  return Math.round(100 * value) / 100;
}

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** `inner` is markup. */
export function element(name: string, attributes: Attributes, inner?: string): string {
  let tag = `<${name}`;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) tag += ` ${key}="${typeof value === "number" ? pixels(value) : escaped(value)}"`;
  }
  return inner === undefined ? `${tag}/>` : `${tag}>${inner}</${name}>`;
}

/** There is no font to measure with, so this is the mean width of a character in the widest of the usual ones. */
export function widthOf(text: string, size: number): number {
  return 0.6 * size * text.length;
}

/** Text, cut short if it is wider than `room`. */
export function text(content: string, attributes: Attributes, room = Number.POSITIVE_INFINITY): string {
  const most = Math.max(4, Math.floor(room / (0.92 * widthOf(" ", Number(attributes["font-size"] ?? 12)))));
  return element("text", attributes, escaped(content.length > most ? `${content.slice(0, most - 1)}…` : content));
}
