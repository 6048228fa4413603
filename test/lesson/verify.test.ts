import { describe, expect, it } from 'vitest';
import { FACTS } from '../../src/lesson/machine/facts.js';
import { verifyLesson } from '../../src/lesson/verify.js';
import { checkFit } from '../../ui/learn/lesson-fit.js';
import { edited, MANUAL, parse, SAMPLE } from './sample.js';

describe('verifying a lesson', () => {
  it('passes the one in the manual', async () => {
    expect(await verifyLesson(parse(SAMPLE), { checkFit })).toEqual({
      steps: 2,
      claims: 1,
      questions: 1,
      tasks: 1,
      warnings: [],
    });
  });

  it.each([
    ['used($old) == 128', 'used($old) == 127', 'used($old) == 127 is false (used($old) is 128)'],
    ['used($old) == 128', 'used($odl)', 'no "let:" has set $odl yet. Did you mean "$old"?'],
    ['used($old) == 128', 'used("/diary")', 'used() takes a number'],
    ['used($old) == 128', 'system("ls")', '"system" is no function that a lesson can call'],
    ['used($old) == 128', 'balloc_rescan = 1', /assign|chang/],
    ['wrong: 1 =>', 'wrong: 2 =>', 'the "wrong" answer 2 is the right one'],
    ['answer: depth("/diary")', 'answer: "two"\nchoices: one, three', 'is not accepted'],
    ['point: tree $old', 'point: tree 7', 'the tree pane shows no row for 7'],
    ['under table {$old}', 'under table {root("/dairy")}', 'there is no "/dairy"'],
    ['run: continue', 'run: advance bfree', 'never got there: the guest had nothing left to do'],
    ['run: continue', 'run: break nowhere', '"break nowhere" was refused'],
    ['run: continue', 'run: r{"ebuild"}', /Ambiguous|cannot run/],
    ['run: continue', 'run: e{"xit"}', 'a lesson cannot run "quit"'],
    ['until: function() == "bmap" && bn == 128', 'until: depth("/diary") == 2', 'the task is done before'],
    ['until: function() == "bmap" && bn == 128', 'until: bn == 129', 'the solution does not finish the task'],
    ['file: diary 128 blocks', 'file: diary 300,000 blocks', 'does not fit'],
  ])('finds by playing: %s → %s', async (from, to, cause) => {
    const { text, line } = edited(from, to);
    const { message } = await (async () => verifyLesson(parse(text)))().catch((error) => error);
    expect(message).toMatch(`my.md:${line}: `);
    expect(message).toMatch(cause);
  });

  it('fails if a step points at what a screen does not show, but only if the lesson names its screens', async () => {
    const { text, line } = edited('point: source "while', 'point: source "#include"\npoint: source "while');
    await expect(verifyLesson(parse(text), { checkFit })).rejects.toThrow(
      `my.md:${line}: at 80×24 what the step points at in the source pane is out of sight`,
    );
    await expect(
      verifyLesson(parse(text.replace('80x24, 120x35, 140x40', '140x70')), { checkFit }),
    ).resolves.toBeDefined();
    await expect(verifyLesson(parse(text.replace(/screens.*/, '')), { checkFit })).resolves.toBeDefined();
  });

  it.each([
    ['What will its depth be?', 'Well? '.repeat(200), 'at 80×24 the text takes'],
    ['point: source "while (bn >= CAPACITY"\n```\n\nThe marked loop', '```\nThe marked line', 'has no "point:"'],
    ['How many blocks does', 'It Expands if', /my.md:9: "expand" is used here, before it is defined on line \d+/],
    ['define: expansion, expand', 'define: `expansion`', 'is defined here, but the text does not use it'],
  ])('refuses a fault in place of %j', async (from, to, cause) => {
    await expect(verifyLesson(parse(edited(from, to).text), { checkFit })).rejects.toThrow(cause);
  });

  it('refuses a word that a later lesson of the course defines', async () => {
    const after = [parse(edited('define: expansion, expand', 'define: root').text)];
    await expect(verifyLesson(parse(SAMPLE), { after })).rejects.toThrow(
      '"root" is used here, before it is defined in',
    );
  });

  it('warns of text that a small screen has no room for', async () => {
    const { text } = edited('What will its depth be?', 'Well? '.repeat(60));
    const { warnings } = await verifyLesson(parse(text));
    expect(warnings).toEqual(['my.md:9: at 80×24 the text takes 6 rows, and beside these panes there are 5']);
  });

  it("follows mkfs's iappend line by line, through two blocks", async () => {
    const steps = Array.from({ length: 8 }, () => '## S\n```\niappend: next\n```\nText').join('\n');
    const start = '## S\n```\npanes: mkfs-source, mkfs-tree\niappend: new 2 blocks\n```\nText';
    const seen: string[] = [];
    const onPage = (_, { iappend }) => {
      const { text, line = 0 } = iappend.source();
      const { call, depth, size } = iappend.tree({});
      const statement = text.split('\n')[line - 1].match(/(\w+)\(inode|bmap/)?.[0];
      seen.push(`${statement} block ${call?.logical} depth ${depth} size ${size}`);
    };
    await verifyLesson(parse(`---\nformat: 1\nfile: new 0 bytes\n---\n# T\n${start}\n${steps}`), { onPage });
    expect(seen).toEqual([
      'bmap block 0 depth 0 size 0',
      'linkFromInode(inode block 0 depth 0 size 0',
      'linkFromInode(inode block 0 depth 0 size 0',
      'balloc(inode block 1 depth 0 size 0',
      'linkFromTable(inode block 1 depth 0 size 0',
      'raiseRoot(inode block 1 depth 1 size 512',
      'balloc(inode block 1 depth 1 size 512',
      'linkFromTable(inode block 1 depth 1 size 512',
      'writeInode(inode block 1 depth 1 size 1024',
    ]);
  });
});

it('the manual names every function that a lesson can call', () => {
  expect(Object.keys(FACTS).filter((name) => !MANUAL.includes(`\`${name}(`))).toEqual([]);
});
