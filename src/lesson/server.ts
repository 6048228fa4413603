// Serves a lesson, on its own thread, to the client in client.ts. It answers as a session does, through a player.
import type { SessionCalls, SessionNotifications } from '../session/client.js';
import type { ReplayFinder } from '../session/options.js';
import { ViewStream } from '../session/view-stream.js';
import type { Connection } from '../support/rpc.js';
import { Player, type PlayerOptions } from './player.js';
import type { LessonClient, LessonView } from './view-types.js';

export interface LessonOptions extends PlayerOptions {
  /** Counted from 1. */
  step: number;
}

export type LessonCalls = Omit<SessionCalls, 'save'> & Pick<LessonClient, 'act'>;

export interface LessonNotifications {
  lessonChanged(view: LessonView): void;
}

export function serveLesson(connection: Connection, options: LessonOptions, findReplay: ReplayFinder): Promise<void> {
  const client = connection.notifier<SessionNotifications & LessonNotifications>();
  const show = (view: LessonView): void => {
    stream.starting = false;
    if (!view.busy) stream.publish();
    client.lessonChanged(view);
  };
  const player: Player = new Player(options, { show, onSlice: () => stream.tick() }, findReplay);
  const stream = new ViewStream(player, client.viewsChanged);

  connection.serve<LessonCalls>({
    act: (action) => player.act(action),
    complete: (line) => player.complete(line),
    interrupt: () => player.interrupt(),
    request: (views) => stream.setRequest(views),
    type(keys) {
      stream.keyTyped();
      player.type(keys);
    },
    async execute(line) {
      const outputs = await player.execute(line);
      stream.publish();
      if (player.inspector.quitting) client.event({ kind: 'ended' });
      return outputs;
    },
  });
  return player.open(options.step);
}
