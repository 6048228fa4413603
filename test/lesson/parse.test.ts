import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { courseFiles } from '../../src/lesson/course.js';
import { parseLesson } from '../../src/lesson/format/parse.js';
import { InputError } from '../../src/support/errors.js';
import { EFFORT } from '../support/effort.js';
import { edited, parse, SAMPLE } from './sample.js';

describe('a lesson file', () => {
  it('becomes pages, two for a step with a question or a task', () => {
    const { title, setup, pages } = parse(SAMPLE);
    expect(title).toBe('One block too many');
    expect(setup).toEqual({ kernel: 'expandable', files: [{ line: 4, name: 'diary', bytes: 65_536 }] });
    expect(pages.map(({ step, heading, challenge, panes }) => [step, heading, challenge?.kind, panes.join()])).toEqual([
      [1, 'A full table', 'question', 'tree,console'],
      [1, 'A full table', undefined, 'tree,console'],
      [2, 'See it happen', 'task', 'tree,console'],
      [2, 'See it happen', undefined, 'source,tree'],
    ]);
  });

  it('joins wrapped lines, and keeps list items, escaped braces and continued fields', () => {
    const step = '## S\n~~~\n# why\ncheck: 1 +\n  2\n~~~\none\ntwo \\{\n* a\n  b\n- {"}"}\n<!-- c -->';
    const [page] = parse(`---\nformat: 1\n---\n# T\n${step}`).pages;
    const paragraphs = page.text.map((parts) => parts.map((p) => (typeof p === 'string' ? p : p.expression)).join(''));
    expect(paragraphs).toEqual(['one two {', '- a b', '- "}"']);
    expect(page.actions).toEqual([{ kind: 'check', line: 8, expression: '1 + 2' }]);
  });

  const text = SAMPLE.replace('too many', 'too many → é');
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  it.each([
    ['a BOM', Buffer.from(`\ufeff${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16 as Notepad saves it', utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16(text)],
    ['big-endian UTF-16 without a mark', utf16(text).swap16()],
    ['trailing and no-break spaces', Buffer.from(text.replaceAll('\n', ' \t\n').replaceAll(': ', ':\u00a0'))],
  ])('reads the same with %s', (_, bytes) => {
    expect(parseLesson('my.md', bytes)).toEqual(parse(text));
  });

  it('may be all fences, or all fields, up to its limit', () => {
    const head = '---\nformat: 1\n---\n# T\n## S\nx\n';
    expect(parse(head + '~~~\n~~~\n'.repeat(130_000)).pages).toHaveLength(1);
    expect(parse(`${head}~~~\n${'check:1\n'.repeat(130_000)}~~~`).pages[0].actions).toHaveLength(130_000);
    expect(() => parse(`${head}~~~\ncheck: 1\n${' + 1\n'.repeat(1000)}~~~`)).toThrow('my.md:8: a field may have 4000');
  });

  it('is not guessed at in a legacy code page', () => {
    const bytes = Buffer.from(SAMPLE.replace('too many', 'café'), 'latin1');
    expect(() => parseLesson('my.md', bytes)).toThrow('my.md:7: this line is neither UTF-8 nor UTF-16');
  });
});

describe('a mistake', () => {
  it.each([
    ['---\nformat', 'format', 'a lesson begins with'],
    ['format: 1', 'format: 2', 'A newer inodescope may read it'],
    ['file: diary 128 blocks', 'file: diary 128', 'expected a name and a size'],
    ['file: diary 128 blocks', 'kernel: clasic', 'Did you mean "classic"?'],
    ['file: diary 128 blocks', 'disk: /dev/sda', '"disk" is no field of the head'],
    ['file: diary 128 blocks', 'blocks: many', '"many" is not a number'],
    ['screens: 80x24', 'screens: 8x24', '"8x24" is no size of a screen'],
    ['define: expansion, expand =>', 'define: expansion', 'expected a word and its meaning'],
    ['# One block too many', 'One block', 'expected "# Title"'],
    ['## A full table', 'Hello', 'this belongs in a step'],
    ['## A full table', '#### A full table', 'a step begins with "## Heading"'],
    ['## See it', '\x1b[31m## See it', 'the control character \\033'],
    ['### Reveal', '### Answer', 'the only heading within a step'],
    ['panes: tree, console', 'panes: tre', 'Did you mean "tree"?'],
    ['panes: tree, console', 'panes: tree, mkfs-tree', 'only once'],
    ['run: tree /diary', 'tree /diary', 'expected "name: value"'],
    ['run: tree /diary', 'rnu: tree /diary', 'Did you mean "run"?'],
    ['run: tree /diary', 'run:', '"run:" has no value'],
    ['run: tree /diary', 'run: contineu', 'Did you mean "continue"?'],
    ['let: $old =', 'let: old =', 'expected a name and its value'],
    ['point: tree $old', 'point: log $old', 'not one of the first two'],
    ['wrong: 1 =>', 'wrong: 1', 'expected an answer and what to say'],
    ['hint: How many', 'answer: 2 #', '"answer:" was already given, on line 17'],
    ['hint: How many', 'solution: next', '"solution:" needs "until:"'],
    ['under table {$old}', 'under table {$old', 'has no partner'],
    ['under table {$old}', 'under table {}', 'an expression is missing'],
    ['under table {$old}', 'under table {/q $old}', '"/q" is no format'],
    ['run: continue', 'hint: late', 'belongs above "### Reveal"'],
    ['until: function() == "bmap" && bn == 128\nsolution: reverse-expansion', 'until: 1', 'needs a "solution:"'],
    ['```\nrun: send grow diary 1\nrun: continue\npoint: tree root("/diary")\n```', '```\nrun: c', 'never closed'],
  ])('is reported with its file, line and cause: %s → %s', (from, to, cause) => {
    const { text, line } = edited(from, to);
    expect(() => parse(text)).toThrow(`my.md:${line}: `);
    expect(() => parse(text)).toThrow(cause);
  });

  it.each(['shell touch x', '!touch x', 'quit', 'rebuild', 'source x', 'dump memory x 0 1', 'set history off'])(
    'it is, to run "%s"',
    (command) => {
      for (const field of ['run: tree /diary', 'solution: reverse-expansion']) {
        const { text, line } = edited(field, `${field.split(' ')[0]} ${command}`);
        expect(() => parse(text)).toThrow(new RegExp(`^my.md:${line}: (a lesson cannot run|Undefined command)`));
      }
    },
  );

  it('never crashes the parser, and never reaches the terminal raw, however a lesson is damaged', () => {
    const originals = courseFiles().map(({ file }) => readFileSync(file));
    const pieces = [
      '{',
      '}',
      '"',
      '\n',
      '```\n',
      '\n## ',
      '\n### Reveal\n',
      '---\n',
      ':',
      '=>',
      '\x1b[2J',
      '\u2028',
      '  ',
    ];
    const insertion = fc.oneof(
      fc.constantFrom(...pieces).map((piece) => Buffer.from(piece)),
      fc.uint8Array({ maxLength: 2 }),
    );
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(40), insertion), { minLength: 1, maxLength: 3 });
    const outcomes = { read: 0, refused: 0 };
    const property = fc.property(fc.constantFrom(...originals), edits, (original, changes) => {
      let bytes = original;
      for (const [place, cut, added] of changes) {
        const at = place % bytes.length;
        bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
      }
      try {
        parseLesson('my.md', bytes);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const [, line] = /^my\.md:(\d+): \P{Cc}{10,}$/u.exec(error.message) ?? [];
        expect(Number(line), error.message).toBeLessThanOrEqual(bytes.toString().split(/\r\n|\n|\r/).length);
        outcomes.refused++;
      }
    });
    fc.assert(property, { seed: 140, numRuns: 800 * EFFORT });
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(100);
  });
});
