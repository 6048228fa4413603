import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  currentFrame,
  DebugInfo,
  disassemble,
  evaluate,
  formatValue,
  parseExpression,
  toNumber,
} from '../../src/debuginfo/index.js';
import { compile } from './compile.js';
import { start } from './running.js';

const KEPT = { ebx: 3, ebp: 5, esi: 6, edi: 7 };

/** The same program, as if its linker script had discarded the call-frame information. */
function withoutCallFrames(path: string) {
  const text = readFileSync(path, 'latin1')
    .replace('.eh_frame\0', '.eh_xxxxx\0')
    .replace('.debug_frame\0', '.debug_xxxxx\0');
  return new DebugInfo(Buffer.from(text, 'latin1'), { name: 'program' });
}

/** Single-steps the program, and calls `check` before each instruction with the calls that are really under way. */
function trace(path: string, check) {
  const { machine, guest } = start(path);
  const calls = [];
  for (;;) {
    if (calls.length > 0) check(guest, calls);
    const [{ flow, address, length }] = disassemble(guest, guest.register('eip'), 1);
    const kept = Object.keys(KEPT).map((name) => guest.register(name));
    if (flow === 'call') calls.unshift({ pc: address + length, cfa: guest.register('esp'), kept });
    if (flow === 'return') calls.shift();
    if (machine.run(machine.clock + 1).kind !== 'time' || machine.cpu.halted) return machine.clock;
  }
}

describe.for([
  'clang -O0',
  'clang -O2 -fomit-frame-pointer -fasynchronous-unwind-tables',
  'gcc -O0 -fno-asynchronous-unwind-tables',
  'gcc -O2 -fno-omit-frame-pointer',
])('%s', (build) => {
  test.for(['with', 'without'])(
    '%s call-frame information, unwinding is exact at every instruction',
    (how, context) => {
      const { path, info: whole } = compile(context, 'calls.c', build);
      const info = how === 'with' ? whole : withoutCallFrames(path);
      const wrong = new Set();
      const steps = trace(path, (guest, calls) => {
        let frame = currentFrame(guest);
        for (const call of calls) {
          const caller = info.unwind(frame, guest);
          const found = caller && {
            pc: caller.pc,
            cfa: info.frameAddress(frame, guest),
            kept: Object.values(KEPT).map((index) => caller.registers[index]),
          };
          if (JSON.stringify(found) !== JSON.stringify(call)) return wrong.add(info.symbols.describe(frame.pc));
          frame = caller;
        }
      });
      expect(steps).toBeGreaterThan(2000);
      expect([...wrong]).toEqual([]);
    },
  );

  test('an argument that never changes is right in every frame, or else optimized out', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const passed = new Map();
    const wrong = new Set();
    let reads = 0;
    trace(path, (guest) => {
      for (const frame of info.backtrace(currentFrame(guest), guest)) {
        if (!['cloned', 'forgets', 'recursive', 'choose', 'sized', 'returns_struct'].includes(frame.function)) continue;
        const value = frame.variable('n');
        const key = `${frame.function} ${frame.cfa}`;
        if (info.functionEntries(frame.function).includes(frame.pc)) passed.set(key, toNumber(value, guest));
        if (value.optimizedOut) continue;
        if (toNumber(value, guest) !== passed.get(key)) wrong.add(info.symbols.describe(frame.pc));
        reads++;
      }
    });
    expect([...wrong]).toEqual([]);
    expect(reads).toBeGreaterThan(300);
  });

  test('n@entry is what was passed, or else optimized out, also where the function changes its slot', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const [passed, known, wrong] = [new Map(), new Set(), new Set()];
    trace(path, (guest) => {
      for (const frame of info.backtrace(currentFrame(guest), guest)) {
        if (!['lends', 'passes_on', 'allocate', 'sized', 'returns_struct'].includes(frame.function)) continue;
        const key = `${frame.function} ${frame.cfa}`;
        const slot = frame.cfa + (frame.function === 'returns_struct' ? 4 : 0);
        if (info.functionEntries(frame.function).includes(frame.pc)) passed.set(key, guest.read32(slot));
        const value = evaluate(parseExpression('n@entry'), { info, guest, frame });
        if (value.optimizedOut) continue;
        known.add(frame.function);
        if (toNumber(value, guest) !== passed.get(key)) wrong.add(info.symbols.describe(frame.pc));
      }
    });
    expect([...wrong]).toEqual([]);
    expect([...known]).toEqual(expect.arrayContaining(['allocate', 'sized', 'returns_struct']));
  });

  test('a backtrace has one frame for each call in the source, inlined, split or not', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine, guest } = start(path);
    const stacks = new Set();
    machine.onExecute(info.functionSites('allocate')[0].address, () => {
      stacks.add(
        info
          .backtrace(currentFrame(guest), guest)
          .map((frame) => frame.function)
          .join(' '),
      );
    });
    machine.run(100_000);
    expect([...stacks].filter((stack) => /split|inner/.test(stack) && !/choose/.test(stack)).sort()).toEqual([
      'allocate inner outer run start',
      'allocate inner run start',
      'allocate split run start',
    ]);
  });
});

test.for(['gcc -O2 -fno-omit-frame-pointer', 'gcc -O2 -gdwarf-4'])(
  '%s: an argument whose register was reused is recovered from the call site',
  (build, context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine, guest } = start(path);
    const seen = [];
    machine.onExecute(info.functionSites('allocate')[0].address, () => {
      const [, caller] = info.backtrace(currentFrame(guest), guest);
      if (caller.function === 'forgets') seen.push(toNumber(caller.variable('n'), guest));
    });
    machine.run(100_000);
    expect(seen).toEqual([50, 51, 52, 53, 54, 55, 56, 57, 58].flatMap((n) => [n, n]));
  },
);

test('a caller shows the line of its call, and each variable in view once', (context) => {
  const { path, info } = compile(context, 'calls.c', 'gcc -O2 -gdwarf-4');
  const { machine, guest } = start(path);
  const frames = () => info.backtrace(currentFrame(guest), guest);
  machine.onExecute(info.functionSites('allocate')[0].address, () => frames()[1].head !== undefined);
  machine.run(100_000);
  const [, split, run] = frames();
  expect(split.head.inlined).toBe(true);
  expect(info.source(run.file).lines[run.line - 1]).toContain('split(&file, i)');
  expect(run.locals().map(({ name, value }) => `${name}=${formatValue(value, { guest })}`)).toEqual(['i=4']);
  expect(split.arguments().map(({ name }) => name)).toEqual(['f', 'n']);
});

test('a local on the stack tells the line that declares it', (context) => {
  const { path, info } = compile(context, 'calls.c', 'clang -O0');
  const { machine, guest } = start(path);
  machine.onExecute(info.functionSites('recursive')[0].address, () => true);
  machine.run(100_000);
  const [frame] = info.framesAt(currentFrame(guest), guest);
  expect(frame.locals().map(({ line }) => info.source(frame.file).lines[line - 1].trim())).toEqual([
    'uint below = recursive(n - 1);',
  ]);
});
