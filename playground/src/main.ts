import type { Facts } from "../../src/plot/facts";
import { byId, make, redraw, setText } from "./dom";
import { download } from "./download";
import { Editor } from "./editor";
import { OPENING, setUpGallery } from "./gallery";
import { fromFragment, toFragment } from "./link";
import type { Choices, Reading, Reply } from "./messages";
import { placeOfSpot } from "./places";
import { Sliders } from "./sliders";
import { Solver } from "./solver";

/** Milliseconds before the address follows an edit: browsers limit how often it may change. */
const ADDRESS_DELAY = 400;

const [method, resolution] = ["method", "resolution"].map((id) => byId<HTMLSelectElement>(id));
const [result, plot, ask] = [byId("result"), byId("plot"), byId<HTMLInputElement>("ask")];
const views = [...byId("views").querySelectorAll("input")];

let choices = fromFragment(location.hash) ?? OPENING;
let width = plot.clientWidth;
let settingName: string | undefined;
let addressTimer: ReturnType<typeof setTimeout> | undefined;

const solver = new Solver(receive);
const editor: Editor = new Editor(byId("editor"), choices.text, () => change({ text: editor.text }));
const sliders = new Sliders(byId("sliders"), editor);

function request(format?: string): void {
  result.dataset.state = "solving";
  const height = Math.round(Math.max(300, Math.min(0.52 * width, 0.44 * innerHeight)));
  solver.ask({ ...choices, width: Math.max(240, width), height, download: format });
}

function writeAddress(): void {
  clearTimeout(addressTimer);
  history.replaceState(null, "", toFragment(choices));
}

function change(changes: Partial<Choices>): void {
  choices = { ...choices, ...changes };
  request();
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_DELAY);
}

function load(loaded: Choices): void {
  choices = loaded;
  settingName = undefined;
  ask.value = loaded.ask;
  for (const view of views) view.checked = view.value === loaded.view;
  sliders.clear();
  if (loaded.text === editor.text) request();
  else editor.replace(loaded.text);
}

function fill(select: HTMLSelectElement, values: readonly string[], chosen: string): void {
  redraw(select, values, () => select.replaceChildren(...values.map((value) => new Option(value))));
  if (select.value !== chosen) select.value = chosen;
}

function showReading({ title, kind, formulas, parameters, setting, noisy, hint, code, ...reading }: Reading): void {
  // A tolerance must not turn into a number of steps when an edit adds noise.
  const outdated = settingName !== undefined && setting.name !== settingName && choices.resolution !== undefined;
  settingName = setting.name;
  if (outdated) change({ resolution: undefined });
  setText("title", title);
  setText("kind", kind);
  setText("code", code);
  setText("setting", setting.name === "tol" ? "Tolerance" : setting.name[0].toUpperCase() + setting.name.slice(1));
  // The worker makes this markup from the syntax tree, and that of the plot with every text escaped.
  redraw(byId("formulas"), formulas, () => {
    byId("formulas").innerHTML = formulas;
  });
  sliders.show(parameters);
  const written = (value: number): string => (setting.name === "tol" ? value.toExponential() : String(value));
  fill(method, reading.methods, reading.method);
  fill(resolution, setting.values.map(written), written(setting.value));
  (views[views.length - 1].parentElement as HTMLElement).hidden = !noisy;
  ask.placeholder = hint;
  setText("fault", "");
  editor.mark();
}

function showFacts(facts: Facts): void {
  byId("facts").replaceChildren(
    ...facts.map(([term, value]) => make("div", {}, make("dt", {}, term), make("dd", {}, value))),
  );
}

function receive(reply: Reply, stale: boolean): void {
  if (reply.type === "file") void download(reply.name, reply.contents);
  else if (reply.type === "solved") {
    plot.innerHTML = reply.svg;
    showFacts(reply.facts);
    setText("answer", reply.answer);
    setText("notes", reply.notes);
    setText("status", "");
    if (!stale) result.dataset.state = "solved";
  } else if (stale) return;
  else if (reply.type === "read") showReading(reply.reading);
  else if (reply.type === "progress") setText("status", reply.text);
  else if (reply.type === "measured") showFacts(reply.facts);
  else if (reply.type === "failed") {
    const { message, spot, inText } = reply;
    result.dataset.state = "failed";
    setText("status", inText && spot ? "The problem has an error, marked in its text." : message);
    setText("fault", inText && spot ? message : "");
    editor.mark(inText && spot ? placeOfSpot(editor.text, spot) : undefined, message);
  }
}

async function share(button: HTMLElement): Promise<void> {
  writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
    setTimeout(() => setText("share", "Copy link"), 1500);
  } catch {
    setText("status", "The link is in the address bar.");
  }
}

method.onchange = () => change({ method: method.value, resolution: undefined });
resolution.onchange = () => change({ resolution: Number(resolution.value) });
ask.oninput = () => change({ ask: ask.value });
for (const view of views) view.onchange = () => change({ view: view.value as Choices["view"] });
byId("share").onclick = () => share(byId("share"));
for (const button of byId("downloads").querySelectorAll("button")) {
  button.onclick = () => {
    byId("downloads").hidePopover();
    if (button.value === "toml") void download("problem.toml", choices.text);
    else request(button.value);
  };
}
setUpGallery((example) => {
  // An entry of its own in the history, so that Back returns to what was typed.
  writeAddress();
  history.pushState(null, "", toFragment(example));
  load(example);
});
addEventListener("hashchange", () => load(fromFragment(location.hash) ?? OPENING));
new ResizeObserver(() => {
  if (plot.clientWidth === width) return;
  width = plot.clientWidth;
  request();
}).observe(plot);
load(choices);
