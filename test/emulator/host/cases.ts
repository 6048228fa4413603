// Random cases for one instruction form: an encoding, and states that aim its operands at and around the data pages.
import { littleEndian } from '../support/build.js';
import {
  type Address,
  CS,
  DS,
  EAX,
  EBP,
  ECX,
  EDI,
  EDX,
  type Encoding,
  ES,
  ESI,
  ESP,
  encode,
  type Form,
  isString,
  SS,
} from '../support/encoder.js';
import type { Random } from '../support/random.js';
import { PC } from './records.js';
import { type Case, DATA, ENTRY, LDT, PAGE, PATCH_BYTES, SEGMENTS, type Segment, WRITABLE_BYTES } from './world.js';

const BRANCHES = /^(j|call|ret|loop|iret)/;
const TAKES_SELECTOR = /Far$|^(iret|loadSegment|popSegment|loadPointer|lar|lsl|verr|verw)$/;
/** Some CPUs move only two bytes of a selector's four-byte stack slot. These get a stack where that cannot show. */
const SELECTOR_ON_STACK = /^(pushSegment|popSegment|callFar|retFar|iret)$/;
const [LOCK, REPNE, REP] = [0xf0, 0xf2, 0xf3];
const STATUS_AND_DIRECTION = 0xcd5;
/** Ring 3's `iret` ignores them, but not in QEMU. */
const VIRTUAL_8086_FLAGS = 0x1a_0000;
const INTERRUPTS_ON = 0x202;

const named = (names: string) => names.split(' ').map((name) => SEGMENTS[name]);
const FLAT = named('flat flatCode flat flat flat flat');
const CODE_SEGMENTS = named('nearCode code16 code16 executeOnly');
const STACKS_16 = named('near near short pageLimit expandDown data16 expandDown16');
const DATA_16 = [...STACKS_16, ...named('near near near readOnly nearCode')];
const STACKS = [...STACKS_16, ...named('flat wrapping')];
const DATA_32 = [...DATA_16, ...named('flat wrapping flatReadOnly flatCode')];

/** A form's first encodings are these, with flat segments and no other prefix, so that none is left to chance. */
const PLAIN = [false, true].flatMap((narrow) => [false, true].map((inMemory) => ({ narrow, inMemory })));
type Plain = (typeof PLAIN)[number];

export interface Trial extends Case {
  encoding: Encoding;
}

/** In the order of their encoding; undefined is the null selector. */
function chooseSegments(random: Random, form: Form, addressSize: number): (Segment | undefined)[] {
  if (addressSize === 4 && !random.oneIn(3)) return FLAT;
  const code = random.oneIn(2) ? SEGMENTS.flatCode : random.pick(CODE_SEGMENTS);
  const mayBeNull = !/^(pushSegment|storeSelector)$/.test(form.mnemonic);
  const data = () => (mayBeNull && random.oneIn(20) ? undefined : random.pick(addressSize === 2 ? DATA_16 : DATA_32));
  return [data(), code, random.pick(addressSize === 2 ? STACKS_16 : STACKS), data(), data(), data()];
}

/** A linear address: in the writable pages, or else close to the end of a page or of a short segment. */
function place(random: Random): number {
  if (!random.oneIn(4)) return DATA + 0x100 + random.below(random.pick([0x600, 0x1e00]));
  return DATA + random.pick([0, 0x800, 0x840, PAGE, PAGE, 2 * PAGE, 3 * PAGE]) + random.below(16) - 8;
}

/** Never a selector of the GDT's first entries, which are Linux's. */
function selector(random: Random, form: Form): number {
  if (random.oneIn(8)) return random.pick([0, 3, 0x87, 0x1234, 0xfff8, 0xffff]);
  const wantsCode = /Far|iret/.test(form.mnemonic) && !random.oneIn(4);
  const chosen = random.pick(wantsCode ? [SEGMENTS.flatCode, ...CODE_SEGMENTS] : LDT).selector;
  return random.oneIn(6) ? chosen - random.below(4) : chosen;
}

function prefixesFor(random: Random, form: Form): number[] {
  if (isString(form)) return /^(ins|outs)$/.test(form.mnemonic) ? [] : random.pick([[], [REP], [REP], [REPNE]]);
  // Elsewhere REP is reserved, but for `pause`, `rep ret` and the family of `endbr32`.
  if ([0x90, 0xc3, 0x0f1e].includes(form.opcode) && random.oneIn(3)) return [REP];
  return random.oneIn(form.operands[0]?.[0] === 'E' ? 8 : 30) ? [LOCK] : [];
}

function immediate(random: Random, form: Form, code: string): number {
  if (code === 'Iw' && /^(call|jmp)Far$/.test(form.mnemonic)) return selector(random, form);
  if (form.mnemonic === 'enter') return random.oneIn(8) ? random.value() : random.below(code === 'Iw' ? 200 : 4);
  const value = random.value();
  // Vector 0x80 is Linux's system call.
  return form.mnemonic === 'int' && (value & 0xff) === 0x80 ? 3 : value;
}

function chooseEncoding(random: Random, form: Form, segments: Segment[], addressSize: number, plain?: Plain): Encoding {
  const segment = !plain && random.oneIn(4) ? random.below(6) : undefined;
  // With a register operand, these opcodes are the VEX and EVEX prefixes.
  const mustBeMemory = [0x62, 0xc4, 0xc5, 0x0f01].includes(form.opcode);
  return encode(random, form, {
    ...{
      defaultSize: segments[CS].small ? 2 : 4,
      addressSize,
      segment,
      prefixes: plain && !isString(form) ? [] : prefixesFor(random, form),
    },
    operandSize: form.mnemonic !== 'bswap' && (plain?.narrow ?? random.oneIn(3)) ? 2 : 4,
    inMemory: mustBeMemory || (form.operands.includes('M') ? !random.oneIn(12) : (plain?.inMemory ?? random.oneIn(2))),
    displacement: (isAlone) => (isAlone ? place(random) - (segments[segment ?? DS]?.base ?? 0) : random.value()),
    immediate: (code) => immediate(random, form, code),
  });
}

function chooseState(random: Random, encoding: Encoding, segments: Segment[]): Trial {
  const { form, operandSize, addressSize, address, reg, rm } = encoding;
  const registers = Array.from({ length: 8 }, () => random.value());
  const patches: Case['patches'] = [];
  const patch = (at: number, bytes: number[]) => {
    const padded = [...bytes, ...new Array(PATCH_BYTES).fill(0)].slice(0, PATCH_BYTES);
    const start = Math.min(Math.max(at, DATA), DATA + WRITABLE_BYTES - PATCH_BYTES);
    patches.push({ at: start, bytes: padded.map((_, index) => padded[start + index - at] ?? 0) });
  };
  /** Sets an address register so that the operand lies at `target`, as nearly as may be. Gives where it does lie. */
  const aim = (
    { segment, base, index, scale = 1, displacement = 0 }: Partial<Address>,
    size: number,
    target: number,
  ) => {
    const origin = segments[segment]?.base ?? 0;
    const offset = () => displacement + (registers[base] ?? 0) + (registers[index] ?? 0) * scale;
    const cut = (value: number) => (size === 2 ? value & 0xffff : value >>> 0);
    const free = base ?? index;
    if (free !== undefined) {
      const weight = (free === base ? 1 : 0) + (free === index ? scale : 0);
      registers[free] = 0;
      const upperHalf = size === 2 ? random.word() << 16 : 0;
      registers[free] = (Math.floor(cut(target - origin - offset()) / weight) | upperHalf) >>> 0;
    }
    return (origin + cut(offset())) >>> 0;
  };
  const takesSelector = TAKES_SELECTOR.test(form.mnemonic);
  const operandBytes = (): number[] => {
    const first = random.oneIn(4) ? registers[random.pick([EAX, reg])] : random.value();
    if (!takesSelector)
      return [first, random.oneIn(2) ? registers[EDX] : random.value()].flatMap((v) => littleEndian(v));
    const offset = /Far|iret|Pointer/.test(form.mnemonic) ? [first] : [];
    return [...offset, selector(random, form), random.word() & ~VIRTUAL_8086_FLAGS].flatMap((value) =>
      littleEndian(value, operandSize),
    );
  };

  if (/^i?div$/.test(form.mnemonic) && !random.oneIn(3)) registers[EDX] = random.pick([0, 0, 1, 0xffff_ffff]);
  if (/^bt/.test(form.mnemonic) && address) registers[reg] = (random.below(4000) - 2000) >>> 0;
  if (takesSelector && rm !== undefined) registers[rm] = ((random.word() << 16) | selector(random, form)) >>> 0;
  const stackSize = segments[SS].small ? 2 : 4;
  if (/^(push|pop|call|ret|iret|enter|leave)/.test(form.mnemonic)) {
    const isPlain = SELECTOR_ON_STACK.test(form.mnemonic);
    const plain = DATA + (segments[SS].expandsDown ? 0x900 : 0x200) + random.below(256);
    const top = aim({ segment: SS, base: ESP }, stackSize, isPlain ? plain : place(random));
    if (/^(enter|leave)$/.test(form.mnemonic)) aim({ segment: SS, base: EBP }, stackSize, place(random));
    if (isPlain) patch(top - PATCH_BYTES, []);
    patch(top, operandBytes());
  }
  if (isString(form)) {
    const source = place(random);
    const target = random.oneIn(4) ? source + random.below(17) - 8 : place(random);
    const count = random.pick([0, 1, 2, random.below(20), random.below(20), random.below(6000)]);
    registers[ECX] = (count | (addressSize === 2 ? random.word() << 16 : 0)) >>> 0;
    const run = [0, 1, 2, 3].flatMap(() => littleEndian(random.oneIn(4) ? random.value() : registers[EAX]));
    patch(aim({ segment: encoding.segment ?? DS, base: ESI }, addressSize, source), run);
    patch(aim({ segment: ES, base: EDI }, addressSize, target), run.with(random.below(16), random.below(256)));
  }
  // An operand addressed through ESP keeps the stack where it is.
  if (address && !(address.base === ESP && patches.length > 0))
    patch(aim(address, addressSize, place(random)), operandBytes());

  // Returning to a 16-bit stack leaves the upper half of ESP as the kernel had it.
  if (stackSize === 2) registers[ESP] = (registers[ESP] & 0xffff) | (PC.stackTop & ~0xffff);
  const flags = (random.word() & STATUS_AND_DIRECTION) | INTERRUPTS_ON;
  const state = [...registers, ENTRY - segments[CS].base, flags, ...segments.map((segment) => segment?.selector ?? 0)];
  return { state, bytes: encoding.bytes, patches, branches: BRANCHES.test(form.mnemonic), encoding };
}

/** Several states for one encoding, so that the translator compiles once for all. */
export function trialsOf(random: Random, form: Form, encodings: number, states: number): Trial[] {
  return Array.from({ length: encodings }, (_, index) => {
    const plain = PLAIN[index];
    const addressSize = !plain && random.oneIn(4) ? 2 : 4;
    const segments = plain ? FLAT : chooseSegments(random, form, addressSize);
    const encoding = chooseEncoding(random, form, segments, addressSize, plain);
    return Array.from({ length: states }, () => chooseState(random, encoding, segments));
  }).flat();
}
