// What a lesson adds to the messages between the screen's thread and the session's.
import type { FromWorker, ToWorker } from '../session/worker-messages.js';
import type { Lesson } from './format/lesson.js';
import type { LessonAction, LessonView } from './view-types.js';

export interface LessonOpening {
  id: string;
  lesson: Lesson;
  /** Counted from 1. */
  step: number;
}

export interface Act {
  kind: 'act';
  action: LessonAction;
}

export type ToLessonWorker = ToWorker | (Act & { id: number });
export type FromLessonWorker = FromWorker | { kind: 'lesson'; view: LessonView };
