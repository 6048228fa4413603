// What the course shows at 80×24, beyond what `learn --verify` demands of any lesson.
import { expect, test } from 'vitest';
import { courseFiles } from '../../src/lesson/course.js';
import { readLesson } from '../../src/lesson/format/parse.js';
import { verifyLesson } from '../../src/lesson/verify.js';
import { insideFrame } from '../../ui/layout.js';
import { drawStep } from '../../ui/learn/lesson-fit.js';
import { plainText } from '../../ui/text/line.js';

const SIZE = { width: 80, height: 24 };

test.each(courseFiles())('$id: trees are boxes, and the source shows where the program is', async ({ file }) => {
  const faults: string[] = [];
  let pages = 0;
  let latest: string[];
  await verifyLesson(
    { ...readLesson(file), screens: [SIZE] },
    {
      checkFit(view, viewsFor) {
        // The page as it opens comes first, and then with each hint.
        if (view.text === latest) return undefined;
        latest = view.text;
        pages++;
        const { frames } = drawStep(view, viewsFor, SIZE);
        const [tree, source, stack] = ['tree', 'source', 'stack'].map((id) => frames.find(({ pane }) => pane === id));
        const fault = (text: string) => faults.push(`step ${view.step}: ${text}`);
        if (tree && !tree.content.hasOwnMarks) fault('the tree is an outline');
        if (source && stack && insideFrame(source).height < 6) fault('the stack crowds the source out');
        const isListing = viewsFor({ source: {} }).source.listedLine !== undefined;
        if (source && !isListing && !source.content.rows.some(({ line }) => /[▶▷]/.test(plainText(line))))
          fault('the current line is out of view');
        return undefined;
      },
    },
  );
  expect(pages).toBe(readLesson(file).pages.length);
  expect(faults).toEqual([]);
});
