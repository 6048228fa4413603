import { describe, expect, it } from 'vitest';
import { judge } from '../../src/lesson/answers.js';

function toneOf(right: number | string, typed: string, choices: string[] = []) {
  return judge({ right, written: String(right), choices, wrong: [] }, typed).tone;
}

describe('an answer', () => {
  it.each([
    [128, ['128', ' 128 ', '0x80', '0X80', '0x 80', '0128', '128.', '128 blocks', 'Block 128', 'bn = 128', '１２８']],
    [16_384, ['16,384', '16 384', '16\u202f384', '16_384', "16'384", '16, 384', '0x4000', '16 KiB', '16kib']],
    [0xd9, ['0xd9', '0XD9', '217', '0b11011001']],
    [0, ['0', 'none', 'Zero', 'slot 0']],
    [2, ['two', 'TWICE', 'depth 2', '2 disk blocks', '2 times']],
  ])('is right for %i as people type it', (right, spellings) => {
    expect(spellings.filter((typed) => toneOf(right, typed) !== 'right')).toEqual([]);
  });

  it('is wrong if it is another number', () => {
    for (const typed of ['127', '80', '0x128', '-128', '1,280', '128 KiB']) expect(toneOf(128, typed)).toBe('wrong');
  });

  it('is neither if it could mean several things, or nothing', () => {
    for (const typed of ['', '  ', '16.384', '1,6384', '16384 or 128', 'lots', '0x', 'constructor', '9'.repeat(30)]) {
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

  it('gets the explanation that was written for it', () => {
    const key = { right: 128, written: '128', choices: [], wrong: [{ line: 1, value: 127, explanation: 'From 0.' }] };
    expect(judge(key, '0x7f')).toEqual({ tone: 'wrong', text: 'From 0.' });
    expect(judge(key, '126').text).toMatch(/Try again/);
  });
});
