// Starts a lesson on a thread of its own, and keeps the learner's progress as it goes.
import { WorkerClient } from '../session/worker-client.js';
import { startThread } from '../support/rpc.js';
import { findLesson, neighboursOf } from './course.js';
import { stepCount } from './format/lesson.js';
import { readLesson } from './format/parse.js';
import { definitionsIn } from './glossary.js';
import { ProgressFile } from './progress.js';
import type { LessonCalls, LessonNotifications, LessonOptions } from './server.js';
import type { LessonAction, LessonClient, LessonView } from './view-types.js';

class LessonWorkerClient extends WorkerClient implements LessonClient {
  private readonly lessonListeners = new Set<(view: LessonView) => void>();
  private view?: LessonView;

  constructor(
    options: LessonOptions,
    private readonly progress: ProgressFile,
  ) {
    super(startThread('lesson', options));
    this.connection.serve<LessonNotifications>({ lessonChanged: (view) => this.show(view) });
  }

  act(action: LessonAction): Promise<void> {
    const { act } = this.connection.caller<LessonCalls>();
    return act(action).catch(() => {});
  }

  onLesson(listener: (view: LessonView) => void): () => void {
    this.lessonListeners.add(listener);
    if (this.view) listener(this.view);
    return () => this.lessonListeners.delete(listener);
  }

  private show(view: LessonView): void {
    const done = view.waitsFor === 'end';
    if (view.step !== this.view?.step || done) this.progress.record(view.id, { step: view.step, done });
    this.view = view;
    for (const listener of this.lessonListeners) listener(view);
    for (const text of this.progress.takeNotices()) this.emit({ kind: 'output', output: { kind: 'notice', text } });
  }
}

/** Resumes where the learner left off. A lesson that was left at its end starts again. */
export function startLesson(name: string, progress = new ProgressFile()): LessonClient {
  const { id, file } = findLesson(name);
  const lesson = readLesson(file);
  const { step, done } = progress.of(id);
  const isOver = step > stepCount(lesson) || (done && step === stepCount(lesson));
  const known = neighboursOf(id).before.flatMap(({ pages }) => definitionsIn(pages));
  return new LessonWorkerClient({ id, lesson, known, step: isOver ? 1 : Math.max(1, step) }, progress);
}
