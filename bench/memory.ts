import { execFileSync } from "node:child_process";

/**
 * The peak resident megabytes of a new Node.js process, the runtime included, that calls one function of the built
 * package with the given plain arguments.
 */
export function peakMegabytes(name: string, ...args: unknown[]): number {
  const script = `
    const [url, name, args] = process.argv.slice(1);
    await (await import(url))[name](...JSON.parse(args));
    console.log(process.resourceUsage().maxRSS);`;
  const url = new URL("../dist/index.js", import.meta.url).href;
  const command = ["--input-type=module", "-e", script, url, name, JSON.stringify(args)];
  return (Number(execFileSync(process.execPath, command, { encoding: "utf8" })) * 1024) / 1e6;
}
