// The examples: a few as buttons, and all of them in a dialog.
import { byId, make } from "./dom";
import type { Choices } from "./messages";

export interface Example {
  /** Within examples/, without the extension. */
  readonly path: string;
  readonly title: string;
  readonly equation: string;
  readonly text: string;
}

export const OPENING: Choices = {
  text: `title = "A driven fractional oscillator"
equations = [
  "D(y, t, alpha) + y + b*y^3 = sin(omega*t)",
]
conditions = ["y(0) = 1", "y'(0) = 0"]

[domain]
t = [0, 30]

[parameters]
alpha = 1.8
b = 0.3      # 0 to 2
omega = 2.5  # 0 to 4
`,
  view: "solution",
  ask: "",
};

const FEATURED: readonly (readonly [label: string, path: string, ask?: string])[] = [
  ["Boundary layer", "cash-mazzia/t19"],
  ["Brusselator", "fractional-benchmarks/brusselator", "y against x"],
  ["Delay", "user-reports/delayed-logistic"],
  ["Integral equation", "classics/love"],
  ["Eigenmodes", "classics/double-well"],
  ["Vibrating plate", "haar-plate-vibration/example-4-cantilever"],
  ["Soliton", "moving-mesh-drinfeld-sokolov-wilson/example-2-soliton"],
  ["L-shaped region", "newton-schwarz/example-1-l-shape-cubic"],
  ["Noise", "legendre-stochastic-volterra/example-2-asinh-hurst-0.4"],
];

async function loadExamples(): Promise<readonly Example[]> {
  return (await import("virtual:examples")).default;
}

function listOf(examples: readonly Example[], query: string, pick: (example: Example) => void): Node[] {
  const words = query.toLowerCase().split(/\s+/);
  const found = examples.filter(({ path, title }) =>
    words.every((word) => `${path} ${title}`.toLowerCase().includes(word)),
  );
  if (found.length === 0) return [make("p", {}, "No example has those words.")];
  const folder = (example?: Example): string | undefined => example?.path.split("/")[0];
  return found.flatMap((example, i) => [
    ...(folder(example) === folder(found[i - 1]) ? [] : [make("h3", {}, `examples/${folder(example)}`)]),
    make("button", { type: "button", onclick: () => pick(example) }, example.title, make("code", {}, example.equation)),
  ]);
}

export function setUpGallery(open: (choices: Choices) => void): void {
  const [dialog, search, bar] = [
    byId<HTMLDialogElement>("gallery"),
    byId<HTMLInputElement>("search"),
    byId("featured"),
  ];
  const choose = (choices: Choices, button?: HTMLElement): void => {
    for (const other of bar.children) other.ariaCurrent = String(other === button);
    open(choices);
  };
  const featured = (label: string, choices: () => Promise<Choices>): void => {
    const button = make("button", { type: "button" }, label);
    button.onclick = async () => choose(await choices(), button);
    bar.append(button);
  };
  featured("Fractional oscillator", async () => OPENING);
  for (const [label, path, ask = ""] of FEATURED) {
    featured(label, async () => {
      const text = (await loadExamples()).find((example) => example.path === path)?.text ?? "";
      return { text, view: "solution", ask };
    });
  }
  const pick = ({ text }: Example): void => {
    dialog.close();
    choose({ text, view: "solution", ask: "" });
  };
  const list = async (): Promise<void> =>
    byId("examples").replaceChildren(...listOf(await loadExamples(), search.value, pick));
  search.oninput = list;
  byId("browse").onclick = async () => {
    await list();
    dialog.showModal();
  };
  byId("close").onclick = () => dialog.close();
}
