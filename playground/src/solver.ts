// The page's side of the worker. Only the newest request waits, and it cancels the one that is running.
import type { Reply, Request } from "./messages";

/** Milliseconds that a stale solve may go on, so that a dragged slider still shows the ones that are nearly done. */
const PATIENCE = 80;
/** Milliseconds after which a worker that has not answered the cancellation is replaced. */
const GRACE = 1500;

export class Solver {
  private worker = this.start();
  private busy = false;
  private waiting: Request | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `stale` says that a newer request is waiting. */
  constructor(private readonly listen: (reply: Reply, stale: boolean) => void) {}

  ask(request: Request): void {
    this.waiting = { ...request, download: request.download ?? this.waiting?.download };
    if (!this.busy) this.next();
    else this.timer ??= setTimeout(() => this.cancel(), PATIENCE);
  }

  private start(): Worker {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.receive(data);
    worker.onerror = ({ message }) =>
      this.receive({
        type: "failed",
        message: `The solver did not run. ${message ?? "Reload the page."}`,
        inText: false,
      });
    return worker;
  }

  private receive(reply: Reply): void {
    // The true error of one solve may cross the request for the next.
    if (reply.type === "measured" && this.busy) return;
    const stale = this.waiting !== undefined;
    if (reply.type === "solved" || reply.type === "failed" || reply.type === "cancelled") this.next();
    this.listen(reply, stale);
  }

  private cancel(): void {
    this.worker.postMessage("cancel");
    this.timer = setTimeout(() => {
      this.worker.terminate();
      this.worker = this.start();
      this.next();
    }, GRACE);
  }

  private next(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.busy = this.waiting !== undefined;
    if (this.waiting) this.worker.postMessage(this.waiting);
    this.waiting = undefined;
  }
}
