import { once } from "node:events";
import type { Command } from "commander";
import { linesOf } from "../lines";
import { LONGEST_LINE, Session } from "../session";

async function serve(): Promise<void> {
  const session = new Session();
  for await (const line of linesOf(process.stdin, LONGEST_LINE)) {
    const reply = await session.answer(line);
    if (reply !== undefined && !process.stdout.write(`${reply}\n`)) await once(process.stdout, "drain");
  }
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("answer requests in JSON, one a line, on standard input and output")
    .action(serve);
}
