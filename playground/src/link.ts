// The choices as the fragment of an address, which a browser never sends to a server.
import { type Choices, VIEWS } from "./messages";

const VERSION = "1";

export function toFragment({ text, method, resolution, view, ask }: Choices): string {
  const fields = { v: VERSION, method, resolution, view: view === "solution" ? "" : view, ask, problem: text };
  const given = Object.entries(fields).filter(([, value]) => value !== undefined && value !== "");
  return `#${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}

export function fromFragment(fragment: string): Choices | undefined {
  const fields = new URLSearchParams(fragment.slice(1));
  const text = fields.get("problem");
  if (text === null) return undefined;
  // Of a link from a later release, only the text can be trusted to mean the same.
  if ((fields.get("v") ?? VERSION) !== VERSION) return { text, view: "solution", ask: "" };
  const resolution = Number.parseFloat(fields.get("resolution") ?? "");
  return {
    text,
    method: fields.get("method") ?? undefined,
    resolution: Number.isFinite(resolution) ? resolution : undefined,
    view: VIEWS.find((view) => view === fields.get("view")) ?? "solution",
    ask: fields.get("ask") ?? "",
  };
}
