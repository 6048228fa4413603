// What passes between the screen's thread and the session's.
import type { Output } from './client.js';
import type { ViewRequest, Views } from './view-types.js';

/** Questions get an `answer` with the same id. */
export type Question = { kind: 'execute' | 'complete'; line: string } | { kind: 'save'; path: string };

export type ToWorker =
  | (Question & { id: number })
  | { kind: 'interrupt' }
  | { kind: 'type'; keys: string }
  | { kind: 'request'; views: ViewRequest };

export type FromWorker =
  | { kind: 'answer'; id: number; value: Output[] | string[] }
  /** Only the views that differ from the last ones sent. One that is no longer requested is there as undefined. */
  | { kind: 'views'; changed: Partial<Views> }
  | { kind: 'output'; output: Output }
  | { kind: 'quit' }
  /** An error's class does not survive the trip, so bad input has a message of its own. */
  | { kind: 'refused'; message: string };
