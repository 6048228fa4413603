// The entry of the thread that checks one build. The checker never pauses, so it cannot share the screen's.
import { parentPort } from 'node:worker_threads';
import { checkTarget } from '../check/index.js';
import { openTarget } from '../session/target.js';
import type { FromChecker } from './attempt.js';

function post(message: FromChecker): void {
  parentPort?.postMessage(message);
}

parentPort?.once('message', (folder: string) => {
  let announced: string | undefined;
  const report = checkTarget(openTarget({ target: folder }), {
    requireExpandable: true,
    onProgress(progress) {
      if (progress.stage !== announced) post({ progress });
      announced = progress.stage;
    },
  });
  post({ report });
});
