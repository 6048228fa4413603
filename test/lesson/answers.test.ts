import { describe, expect, it } from 'vitest';
import { judge } from '../../src/lesson/answers/judge.js';

function toneOf(right: number | string, typed: string, choices: string[] = []) {
  return judge({ right, written: String(right), choices, wrong: [] }, typed).tone;
}

describe('an answer', () => {
  it.each([
    [128, ['128', ' 128 ', '0x80', '0X80', '0x 80', '0128', '128.', '128 blocks', 'Block 128', 'bn = 128', '１２８']],
    [16_384, ['16,384', '16 384', '16\u202f384', '16_384', "16'384", '16, 384', '0x4000', '16 KiB', '16kib']],
    [0xd9, ['0xd9', '0XD9', '217', '0b11011001']],
    [0, ['0', 'none', 'Zero', 'slot 0']],
    [2, ['two', 'TWICE', 'depth 2', '2 disk blocks', '2 times', 'It is still 2', 'just two']],
    [16_384, ['128*128', '128 x 128', '128×128', '128²', '128^2', '2**14', '1 << 14', '128 times 128', '0x80*0x80']],
    [16_384, ['128*128 = 16384', '16K', '16 kB', '16 kilobytes', '8 MiB / 512', '2^2^2 * 2^10', '16,385 - 1']],
    [71_680, ['(12+128)*512', '12*512 + 128*512', '140 blocks × 512 bytes', '70 KB', '140x512']],
    [6, ['wc (6)', 'for wc (6)', 'wc (pid 6)', 'process 6', 'inode 6', 'the root 6']],
    [6656, ['6.5 KiB']],
    [2_097_152, ['2.097.152', '128*16,384']],
    [5, ['16773 % 128', '10 - 3 - 2', '20 / 2 / 2', 'pid 5', '-2^2 + 9']],
  ])('is right for %i as people type it', (right, spellings) => {
    expect(spellings.filter((typed) => toneOf(right, typed) !== 'right')).toEqual([]);
  });

  it('is wrong if it is another number', () => {
    for (const typed of ['127', '80', '0x128', '-128', '1,280', '128 KiB']) expect(toneOf(128, typed)).toBe('wrong');
  });

  it('is neither if it could mean several things, or nothing', () => {
    for (const typed of [
      '',
      '  ',
      '16.384',
      '1,6384',
      '16384 or 128',
      'lots',
      '0x',
      'constructor',
      '9'.repeat(30),
      '128*',
      '(128',
      '1/0',
      '9^9^9',
      'lots^0',
      '128 12',
      'not (16384)',
      'sqrt(16384)',
      'wc (5), wc (16384)',
    ]) {
      expect(toneOf(16_384, typed), typed).toBe('note');
    }
  });

  it('may be a word in any case, or the start of one choice', () => {
    const choices = ['bmap', 'balloc', 'bread'];
    for (const typed of ['balloc', 'BALLOC', '`balloc()`', 'bal'])
      expect(toneOf('balloc', typed, choices)).toBe('right');
    expect(toneOf('balloc', 'bmap', choices)).toBe('wrong');
    expect(toneOf('balloc', 'b', choices)).toBe('note');
    expect(toneOf('no', 'N', ['yes', 'no'])).toBe('right');
    expect(toneOf('balloc', 'bal')).toBe('wrong');
  });

  it('may be a synonym of a choice, or a sentence with one choice in it', () => {
    const yesOrNo = ['yes', 'no'];
    for (const typed of ['nope', 'False', "No, it won't", 'not yet'])
      expect(toneOf('no', typed, yesOrNo), typed).toBe('right');
    expect(toneOf('no', 'yeah', yesOrNo)).toBe('wrong');
    for (const typed of ['less', 'it takes fewer instructions'])
      expect(toneOf('fewer', typed, ['fewer', 'more'])).toBe('right');
    expect(toneOf('sleep', 'It sleeps', ['spin', 'sleep'])).toBe('right');
    expect(toneOf('table', 'an indirect block')).toBe('right');
    for (const typed of ["it won't sleep", 'spin or sleep'])
      expect(toneOf('sleep', typed, ['spin', 'sleep'])).toBe('note');
  });

  it.each([
    ['71,680', 'right in bytes'],
    ['141', 'off by one'],
    ['12*128', 'That makes 1,536.'],
    ['1000/7', 'That is 142.857.'],
  ])('%s for 140 gets a reply of its own', (typed, reply) => {
    expect(judge({ right: 140, written: '140', choices: [], wrong: [] }, typed).text).toContain(reply);
  });

  it('needs no 0x if it is asked for in hex', () => {
    expect(judge({ right: 0xd9, written: '0xd9', choices: [], wrong: [] }, 'D9').tone).toBe('right');
  });

  it('gets the explanation that was written for it', () => {
    const key = { right: 128, written: '128', choices: [], wrong: [{ line: 1, value: 127, explanation: 'From 0.' }] };
    expect(judge(key, '0x7f')).toEqual({ tone: 'wrong', text: 'From 0.' });
    expect(judge(key, '126').text).toMatch(/Try again/);
  });
});

it('does not repeat a fraction that was typed as such', () => {
  const reply = judge({ right: 3, written: '3', choices: [], wrong: [] }, '2.95');
  expect(reply).toEqual({ tone: 'note', text: 'Answer with a whole number.' });
});
