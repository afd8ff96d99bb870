import temml from "temml";
import { element, escaped } from "./markup";

/** A formula as MathML, which browsers set by themselves. One that TeX's rules refuse is shown as its source. */
function toMathml(tex: string): string {
  try {
    return temml.renderToString(tex, { throwOnError: true, wrap: "tex" });
  } catch {
    return element("code", {}, escaped(tex));
  }
}

/** Formulas for a style sheet to lay side by side. It can wrap a long one, whose terms are the children of `math`. */
export function formulaRow(list: readonly string[], role = "data"): string {
  const items = list.map((tex) => element("div", {}, toMathml(tex)));
  return list.length === 0 ? "" : element("div", { class: `formulas ${role}` }, items.join(""));
}
