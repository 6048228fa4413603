import { expect, test } from 'vitest';
import { ConsoleLog, KEPT_BYTES } from '../../../emulator/devices/console-log.js';

test('a guest that prints without end keeps its latest output, and a snapshot its own', () => {
  const log = new ConsoleLog();
  const print = (count: number, byte: number) => {
    for (let done = 0; done < count; done++) log.append(byte);
  };
  print(3, 1);
  const early = log.save();
  print(2 * KEPT_BYTES - 3, 2);
  print(2, 3);
  expect(log.length).toBe(2 * KEPT_BYTES + 2);
  expect(log.read().length).toBe(KEPT_BYTES + 2);
  expect([...log.read(log.length - 3)]).toEqual([2, 3, 3]);
  expect([...log.read(0, 3)]).toEqual([]);

  log.restore(early);
  print(1, 4);
  expect([...log.read()]).toEqual([1, 1, 1, 4]);
});
