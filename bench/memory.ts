import { execFileSync } from "node:child_process";

/**
 * The peak resident megabytes of a new Node.js process, the runtime included, that calls one function of the built
 * package with the given plain arguments.
 */
export function peakMegabytes(name: string, ...args: unknown[]): number {
  const script = `
    const [url, name, args] = process.argv.slice(1);
    await (await import(url))[name](...JSON.parse(args));
    // On Linux maxRSS starts from the size of the parent process, and VmHWM does not.
    const status = await (await import("node:fs/promises")).readFile("/proc/self/status", "utf8").catch(() => "");
    console.log(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? String(process.resourceUsage().maxRSS));`;
  const url = new URL("../dist/index.js", import.meta.url).href;
  const command = ["--input-type=module", "-e", script, url, name, JSON.stringify(args)];
  return (Number(execFileSync(process.execPath, command, { encoding: "utf8" })) * 1024) / 1e6;
}
