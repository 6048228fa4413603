// Runs checks on a thread of their own. The checker never pauses, so it would block any thread that must answer.
import type { ReplayFinder } from '../../session/options.js';
import { connectToThread, type Remote, startThread } from '../../support/rpc.js';
import type { CheckCalls, CheckNotifications } from './server.js';

type Job<T> = (checker: Remote<CheckCalls>) => Promise<T>;

/** The thread loads its code at once, so it can be made before its job is known. It does one job at a time. */
export class CheckThread {
  isClosed = false;
  private readonly worker = startThread('check');
  private readonly connection = connectToThread(this.worker, () => this.close());

  constructor() {
    this.worker.unref();
  }

  /** The thread ends if the job fails. If `signal` is aborted, the job rejects with its reason. */
  async run<T>(job: Job<T>, listeners: Partial<CheckNotifications>, signal?: AbortSignal): Promise<T> {
    const abort = (): void => this.connection.close(signal?.reason);
    this.connection.serve<CheckNotifications>({ onOpened() {}, onProgress() {}, ...listeners });
    signal?.addEventListener('abort', abort);
    this.worker.ref();
    try {
      signal?.throwIfAborted();
      return await job(this.connection.caller<CheckCalls>());
    } finally {
      signal?.removeEventListener('abort', abort);
      this.worker.unref();
    }
  }

  /** For a thread's only job. */
  runOnce<T>(job: Job<T>, listeners: Partial<CheckNotifications>, signal?: AbortSignal): Promise<T> {
    return this.run(job, listeners, signal).finally(() => this.close());
  }

  private close(): void {
    this.isClosed = true;
    void this.worker.terminate();
  }
}

export const findReplay: ReplayFinder = ({ open, finding, signal, ...listeners }) =>
  new CheckThread().runOnce((checker) => checker.script(open, finding), listeners, signal);
