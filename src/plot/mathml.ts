import temml from "temml";
import { element, escaped } from "./markup";

/** A formula as MathML, which browsers set by themselves. One that TeX's rules refuse is shown as its source. */
export function toMathml(tex: string): string {
  try {
    return temml.renderToString(`\\displaystyle ${tex}`, { throwOnError: true, wrap: "tex" });
  } catch {
    return element("code", {}, escaped(tex));
  }
}
