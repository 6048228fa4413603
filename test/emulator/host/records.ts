// Cases and outcomes as the runners in guests/ read and write them.
import { build } from '../support/build.js';
import * as world from './world.js';

/** Physical addresses in guests/runner-pc.c. */
export const PC = {
  stackTop: 0x1f_f000,
  dataFrames: [0x20_4000, 0x20_2000],
  codeFrame: 0x20_8000,
  input: 0x40_0000,
  output: 0x200_0000,
  size: 0x400_0000,
};

const TF = 0x100;
const CASE_BYTES = 64 + world.CODE_BYTES + world.PATCHES * (4 + world.PATCH_BYTES);
const OUTCOME_WORDS = 20 + 2 * world.LISTED_CHANGES;
export const OUTCOME_BYTES = OUTCOME_WORDS * 4;
const WITH_ERROR_CODE = [10, 11, 12, 13, 14];

let pcRunnerBuilt: ReturnType<typeof build> | undefined;

export function pcRunner() {
  pcRunnerBuilt ??= build('runner.c', '#include "runner-pc.c"');
  return pcRunnerBuilt;
}

const words = (values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);

function segmentRecord(segment: world.Segment, index: number): number[] {
  const { base, limit, small, expandsDown, code, restricted, inPages, absent } = segment;
  const bits = [!small, expandsDown, code, restricted, inPages, absent];
  return [index, base, inPages ? limit >>> 12 : limit, bits.reduce((all, bit, place) => all | (+bit << place), 0)];
}

/** With a `lead` of 1, each case starts a byte early, on the prefix before its instruction. */
export function pack(cases: world.Case[], lead = 0): Uint8Array {
  const packed = Buffer.alloc(cases.length * CASE_BYTES);
  cases.forEach((one, index) => {
    const start = index * CASE_BYTES;
    const state = [...one.state];
    state[world.EIP] -= lead;
    state[world.EFLAGS] |= one.branches ? TF : 0;
    packed.set(words(state), start);
    packed.set(world.codeOf(one), start + 64);
    one.patches.forEach(({ at, bytes }, number) => {
      const place = start + 64 + world.CODE_BYTES + number * (4 + world.PATCH_BYTES);
      packed.set(bytes, packed.writeUInt32LE(at, place));
    });
  });
  const header = [world.DATA, world.CODE, world.RESERVED, world.RESERVED_SIZE, ...world.LDT.flatMap(segmentRecord)];
  return Buffer.concat([words(header), world.BACKGROUND, packed]);
}

export function unpack(output: Uint8Array, cases: world.Case[], lead = 0): world.Outcome[] {
  const all = new Uint32Array(new Uint8Array(output).buffer);
  return cases.map((one, index) => {
    const record = Array.from(all.subarray(index * OUTCOME_WORDS, (index + 1) * OUTCOME_WORDS));
    const state = record.slice(0, 16).map((value, place) => (place >= world.SELECTORS ? value & 0xffff : value));
    const [trap, error, cr2, digest] = record.slice(16);
    const listed = Array.from({ length: world.LISTED_CHANGES }, (_, place) =>
      record.slice(20 + 2 * place, 22 + 2 * place),
    );
    const start = one.state[world.EIP];
    const reachedBreakpoint = trap === 3 && state[world.EIP] === start + one.bytes.length + 1;
    const vector = reachedBreakpoint || (one.branches && trap === 1) ? undefined : trap;
    if (reachedBreakpoint) state[world.EIP]--;
    if (vector !== undefined && state[world.EIP] === start - lead) state[world.EIP] = start;
    return {
      ...{ state, vector, digest, changed: listed.filter(([address]) => address !== 0) },
      ...{ error: WITH_ERROR_CODE.includes(vector) ? error : undefined, cr2: vector === 14 ? cr2 : undefined },
    };
  });
}
