// For `learn --verify`: draws a step with the screen's own layout and panes, and says what a learner could not see.
import type { FitCheck } from '../../src/lesson/verify.js';
import type { LessonView } from '../../src/lesson/view-types.js';
import { bodySize } from '../components/app.js';
import type { PaneFrameProps } from '../components/pane-frame.js';
import { insideFrame, type SizedLayout } from '../layout.js';
import { createPanes } from '../panes/index.js';
import type { PaneControls } from '../panes/pane.js';
import { lineWidth, plainText } from '../text/line.js';
import { Transcript } from '../transcript.js';
import { Workspace } from '../workspace.js';
import { StepFrame } from './step-frame.js';

/** Drawing asks for views, whose contents decide the layout, which asks for other rows. */
const ROUNDS = 3;
/** What the border takes around a title. */
const TITLE_MARGIN = 7;

export function framesIn(layout: SizedLayout<PaneFrameProps>): PaneFrameProps[] {
  return 'leaf' in layout ? [layout.leaf] : layout.parts.flatMap(framesIn);
}

/** How many things the frame shows between » and «, whole. A drawing has its own marks, maybe several to a row. */
export function marksIn(frame: PaneFrameProps): number {
  const { width, height } = insideFrame(frame);
  return frame.content.rows
    .slice(0, height)
    .filter(({ pointed, line }) => pointed && lineWidth(line) <= width)
    .reduce((sum, { line }) => sum + Math.max(1, plainText(line).split('»').length - 1), 0);
}

/** Pointers that the pane draws on one row count once. */
function marksWanted({ pointers }: LessonView, pane: string): number {
  const distinct = new Set(pointers.filter((pointer) => pointer.pane === pane).map((one) => JSON.stringify(one)));
  return pane === 'registers' ? Math.min(1, distinct.size) : distinct.size;
}

/** The step as it opens. Its text is the first of the frames. */
export function drawStep(...[view, viewsFor, size]: Parameters<FitCheck>): {
  frames: PaneFrameProps[];
  step: StepFrame;
} {
  // No key is ever pressed, so no control is used.
  const workspace = new Workspace(createPanes({} as PaneControls, new Transcript()));
  const step = new StepFrame();
  workspace.reset(view.panes);
  workspace.lessonMode = step.mode(view, view.waitsFor !== 'task');
  let drawn = workspace.draw(viewsFor({}), bodySize(size), false);
  for (let round = 0; round < ROUNDS; round++) drawn = workspace.draw(viewsFor(drawn.request), bodySize(size), false);
  return { frames: framesIn(drawn.frames), step };
}

export const checkFit: FitCheck = (view, viewsFor, size) => {
  const { frames, step } = drawStep(view, viewsFor, size);
  const [text] = frames;
  if (step.scroll.overflows) return { cause: `the text takes ${step.scroll.total} rows of ${step.scroll.height}` };
  if (lineWidth([{ text: view.heading }]) > text.width - TITLE_MARGIN) return { cause: 'the heading is cut off' };
  for (const pane of view.panes.slice(0, 2)) {
    const frame = frames.find((one) => one.pane === pane);
    if (!frame) return { cause: `the ${pane} pane is hidden` };
    if (marksIn(frame) < marksWanted(view, pane))
      return { cause: `what the step points at in the ${pane} pane is out of sight or cut off`, pane };
  }
  return undefined;
};
