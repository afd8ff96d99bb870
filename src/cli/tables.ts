// A table as text, Markdown, LaTeX or CSV. In each of them a user's text stays text.
import { canonicalName } from "../language/names";
import { printable } from "../language/source";
import { greekLetter } from "../plot/symbols";
import { toCsv } from "./csv";

export interface Column {
  readonly heading: string;
  /** How a number is shown to a reader; CSV has all its digits. */
  readonly format?: (value: number) => string;
}

export interface Table {
  readonly title?: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly (string | number)[])[];
  readonly notes: readonly string[];
}

/** Rows of text in columns, each as wide as its widest cell. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows.map((row) =>
    row
      .map((text, column) => text.padEnd(widths[column]))
      .join("   ")
      .trimEnd(),
  );
}

export function asMarkdown(text: string): string {
  return printable(text).replace(/[\\|*_`<>[\]&$~]/g, "\\$&");
}

export function markdownLine(cells: readonly string[]): string {
  return `| ${cells.map(asMarkdown).join(" | ")} |\n`;
}

const LATEX_WORDS: Readonly<Record<string, string>> = {
  "\\": "textbackslash",
  "^": "textasciicircum",
  "~": "textasciitilde",
  "<": "textless",
  ">": "textgreater",
  "|": "textbar",
};

/** The signs of the language, and their like, that pdfLaTeX does not know as text. */
const LATEX_MATH: Readonly<Record<string, string>> = {
  "′": "'",
  "″": "''",
  "‴": "'''",
  "−": "-",
  "≤": "\\le",
  "≥": "\\ge",
  "∞": "\\infty",
  "∂": "\\partial",
  "∇": "\\nabla",
  "∫": "\\int",
};

/** A Greek letter, or a letter or digit that is raised or lowered, as mathematics. */
function mathOf(sign: string): string | undefined {
  const plain = canonicalName(sign).replace("_", "");
  if (/[₀-₉ₓₜ]/.test(sign)) return `_{${plain}}`;
  if (/[⁰⁴-⁹]/.test(sign)) return `^{${plain}}`;
  return greekLetter(plain) ? `\\${plain}` : LATEX_MATH[sign];
}

function asLatex(text: string): string {
  return printable(text).replace(/[\\^~<>|{}$&#_%[\]*]|[\u0370-\u22ff]/g, (sign) => {
    if (sign in LATEX_WORDS) return `\\${LATEX_WORDS[sign]}{}`;
    if (sign > "~") return mathOf(sign) ? `\\ensuremath{{}${mathOf(sign)}}` : sign;
    // At the start of a row these would be read as part of the \\ before it.
    return "[]*".includes(sign) ? `{${sign}}` : `\\${sign}`;
  });
}

function cellText(cell: string | number, { format = String }: Column): string {
  return typeof cell === "string" ? printable(cell) : Number.isNaN(cell) ? "-" : format(cell);
}

function cellsOf({ columns, rows }: Table): string[][] {
  return [
    columns.map(({ heading }) => printable(heading)),
    ...rows.map((row) => row.map((cell, i) => cellText(cell, columns[i]))),
  ];
}

function isNumeric({ rows }: Table, column: number): boolean {
  return rows.some((row) => typeof row[column] === "number");
}

function toText(table: Table): string {
  const blocks = [table.title ? [table.title] : [], aligned(cellsOf(table)), table.notes];
  return `${blocks.flatMap((lines) => (lines.length > 0 ? [lines.map(printable).join("\n")] : [])).join("\n\n")}\n`;
}

function toMarkdown(table: Table): string {
  const [headings, ...rows] = cellsOf(table);
  const rule = headings.map((_, i) => (isNumeric(table, i) ? "---:" : "---"));
  const title = table.title ? `### ${asMarkdown(table.title)}\n\n` : "";
  const notes = table.notes.map((note) => `\n${asMarkdown(note)}\n`).join("");
  return title + [headings, rule, ...rows].map(markdownLine).join("") + notes;
}

function toLatex(table: Table): string {
  const { title, columns, rows, notes } = table;
  const cell = (value: string | number, i: number): string => {
    if (typeof value === "string") return asLatex(value);
    if (!Number.isFinite(value)) return "--";
    return `$${cellText(value, columns[i]).replace(/e\+?(-?\d+)$/, " \\times 10^{$1}")}$`;
  };
  const line = (cells: readonly (string | number)[]): string => `    ${cells.map(cell).join(" & ")} \\\\`;
  // A failure's message would run off the page.
  const isProse = (i: number): boolean => rows.some((row) => String(row[i]).length > 40);
  const alignment = (i: number): string => (isNumeric(table, i) ? "r" : isProse(i) ? "p{0.3\\linewidth}" : "l");
  const caption = [title?.replace(/\.?$/, "."), ...notes].filter(Boolean).join(" ");
  return [
    "\\begin{table}",
    "  \\centering",
    ...(caption ? [`  \\caption{${asLatex(caption)}}`] : []),
    `  \\begin{tabular}{${columns.map((_, i) => alignment(i)).join("")}}`,
    "    \\hline",
    line(columns.map(({ heading }) => heading)),
    "    \\hline",
    ...rows.map(line),
    "    \\hline",
    "  \\end{tabular}",
    "\\end{table}\n",
  ].join("\n");
}

export const TABLE_FORMATS = {
  text: toText,
  markdown: toMarkdown,
  latex: toLatex,
  csv: ({ columns, rows }: Table): string => toCsv([columns.map(({ heading }) => heading), ...rows]),
};
