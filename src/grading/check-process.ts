// The process that holds one submission's check, so that whatever goes wrong in it ends nothing else. The check has a
// thread of its own, and this one stays free to watch the memory and the parent.
import type { CheckOptions, Report } from '../check/report.js';
import { CheckThread } from '../check/thread/client.js';
import type { CheckNotifications } from '../check/thread/server.js';
import { Connection, processEndpoint } from '../support/rpc.js';
import type { BuiltTree } from '../target/index.js';

export interface ProcessCalls {
  check(tree: BuiltTree, options: Omit<CheckOptions, 'onProgress'>, memoryMiB: number): Promise<Report>;
}

export interface ProcessNotifications extends CheckNotifications {
  onOutOfMemory(): void;
}

const WATCH_EVERY_MS = 25;

const thread = new CheckThread();
const connection = new Connection(processEndpoint(process));
const { onOpened, onProgress, onOutOfMemory } = connection.notifier<ProcessNotifications>();

process.on('disconnect', () => process.exit());
connection.serve<ProcessCalls>({
  async check(tree, options, memoryMiB) {
    // The heap's own limit would miss buffers and the guest's RAM.
    setInterval(() => process.memoryUsage.rss() > memoryMiB * 2 ** 20 && onOutOfMemory(), WATCH_EVERY_MS);
    try {
      return await thread.runOnce((checker) => checker.report({ tree }, options), {
        onOpened,
        onProgress,
      });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY') onOutOfMemory();
      throw error;
    }
  },
});
