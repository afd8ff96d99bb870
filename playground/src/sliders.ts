// A slider for each parameter. Moving one edits the text, which stays the only record of the problem.
import { make } from "./dom";
import type { Editor } from "./editor";
import type { Parameter } from "./messages";
import { placeOfParameter } from "./places";

const NUMBER = "(-?\\d+(?:\\.\\d+)?(?:e[-+]?\\d+)?)";
const STATED_RANGE = new RegExp(`^\\s*#\\s*${NUMBER}\\s*(?:to|\\.\\.)\\s*${NUMBER}`);

type Range = readonly [number, number];

interface Slider {
  readonly row: HTMLLabelElement;
  readonly input: HTMLInputElement;
  readonly output: HTMLOutputElement;
  range: Range;
  /** The last value that it set or was given. */
  value: number;
}

function isLogarithmic([low, high]: Range): boolean {
  return low > 0 && high >= 100 * low;
}

function usualRange(value: number): Range {
  if (value === 0) return [-1, 1];
  const decade = 10 ** Math.floor(Math.log10(Math.abs(value)));
  if (value > 0 && (value <= 0.02 || value >= 500)) return [decade / 100, decade * 100];
  const reach = decade * Math.ceil((2 * Math.abs(value)) / decade);
  return value > 0 ? [0, reach] : [-reach, reach];
}

function written(value: number): string {
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);
}

export class Sliders {
  private readonly all = new Map<string, Slider>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly editor: Editor,
  ) {}

  /** Forgets the ranges, for another problem. */
  clear(): void {
    this.all.clear();
    this.parent.replaceChildren();
  }

  show(parameters: readonly Parameter[]): void {
    const { text } = this.editor;
    const placed = parameters.filter(({ name }) => placeOfParameter(text, name));
    if (placed.map(({ name }) => name).join() !== [...this.all.keys()].join()) this.clear();
    for (const parameter of placed) {
      const { name, value } = parameter;
      const slider = this.all.get(name) ?? this.add(parameter);
      const stated = STATED_RANGE.exec(text.slice(placeOfParameter(text, name)?.to))
        ?.slice(1)
        .map(Number);
      // A range that followed the slider's own value would run away from the thumb.
      const usual = value === slider.value ? slider.range : (parameter.range ?? usualRange(value));
      const range: Range = stated && stated[0] < stated[1] ? [stated[0], stated[1]] : usual;
      if (value !== slider.value || range.join() !== slider.range.join()) this.set(slider, range, value);
    }
  }

  private set(slider: Slider, range: Range, value: number): void {
    const scale = isLogarithmic(range) ? Math.log10 : Number;
    const [min, max] = range.map((end) => scale(end));
    const step = isLogarithmic(range) ? 0.02 : 10 ** Math.floor(Math.log10((max - min) / 60));
    Object.assign(slider.input, { min, max, step, value: scale(value) });
    slider.range = range;
    this.display(slider, value);
  }

  private display(slider: Slider, value: number): void {
    slider.value = value;
    slider.output.value = slider.input.ariaValueText = written(Number(value.toPrecision(4)));
  }

  private add({ name, label }: Parameter): Slider {
    const [input, output] = [
      make("input", { type: "range", name, ariaLabel: name }),
      make("output", { ariaHidden: "true" }),
    ];
    const slider: Slider = {
      row: make("label", {}, make("span", {}, label), input, output),
      input,
      output,
      range: [0, 1],
      value: Number.NaN,
    };
    input.addEventListener("input", () => {
      const position = input.valueAsNumber;
      this.display(
        slider,
        Number(isLogarithmic(slider.range) ? (10 ** position).toPrecision(3) : position.toPrecision(12)),
      );
      const place = placeOfParameter(this.editor.text, name);
      if (place) this.editor.replace(written(slider.value), place);
    });
    this.all.set(name, slider);
    this.parent.append(slider.row);
    return slider;
  }
}
