// The thread that opens one built tree and checks it. Everything that reads the submission's kernel happens here.
import { parentPort, workerData } from 'node:worker_threads';
import { checkTarget } from '../check/index.js';
import type { Progress } from '../check/report.js';
import { isInputError } from '../errors.js';
import { openTarget } from '../session/target.js';
import type { Job, Message } from './messages.js';

const PROGRESS_EVERY_MS = 100;

const { tree, requireExpandable }: Job = workerData;
const send = (message: Message): void => parentPort?.postMessage(message);

let last = { stagesEnded: -1, at: 0 };
function onProgress(progress: Progress): void {
  const now = performance.now();
  if (progress.stages.length === last.stagesEnded && now < last.at + PROGRESS_EVERY_MS) return;
  last = { stagesEnded: progress.stages.length, at: now };
  send({ kind: 'progress', progress });
}

try {
  const target = openTarget({ tree });
  send({ kind: 'opened', warnings: [...target.warnings] });
  send({ kind: 'report', report: checkTarget(target, { requireExpandable, onProgress }) });
} catch (error) {
  if (!isInputError(error)) throw error;
  send({ kind: 'problem', problem: { kind: 'input', message: error.message } });
}
