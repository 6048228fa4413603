// The process that holds one submission's check, so that whatever goes wrong in it ends nothing else. The check never
// yields, so it has a thread of its own, and this one stays free to watch the memory and the parent.
import { Worker } from 'node:worker_threads';
import type { Job, Message } from './messages.js';

const WATCH_EVERY_MS = 25;

const send = (message: Message): void => void process.send?.(message, undefined, undefined, () => {});

process.on('disconnect', () => process.exit());
process.once('message', (job: Job) => {
  const overLimit = (): void =>
    send({
      kind: 'problem',
      problem: { kind: 'memory-limit', message: `The check needed more than ${job.memoryMiB} MiB (--memory).` },
    });
  // The heap's own limit would miss buffers and the guest's RAM.
  setInterval(() => process.memoryUsage.rss() > job.memoryMiB * 2 ** 20 && overLimit(), WATCH_EVERY_MS);

  new Worker(new URL('check-thread.js', import.meta.url), { workerData: job })
    .on('message', send)
    .on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ERR_WORKER_OUT_OF_MEMORY') overLimit();
      else send({ kind: 'problem', problem: { kind: 'internal', message: `Internal error: ${error.stack}` } });
    });
});
