// Reads one argument of a function from a hook that runs on every call, and so must be quick.

import { tryOrUndefined } from '../../support/errors.js';
import type { DebugInfo } from '../debug-info.js';
import { OP } from '../dwarf/constants.js';
import { currentFrame, type Guest, REGISTERS } from '../guest.js';
import { Reader } from '../reader.js';
import { functionSites } from '../sites.js';
import { strip } from '../values/types.js';
import { isScalar, toNumber } from '../values/value.js';
import { Activation } from './activation.js';
import type { ProgramPoint } from './program-point.js';
import { entryRule } from './unwind-rule.js';

type Read = (guest: Guest) => number | undefined;

/** The address is one of the function's entries or sites. The reader gives undefined for a value that is gone. */
export function argumentReader(info: DebugInfo, address: number, functionName: string, index: number): Read {
  const site = functionSites(info, functionName, 'entry').find((entry) => entry.address === address);
  const point = info.programPointsAt(address, site?.id).findLast(({ copy }) => copy.name === functionName);
  if (!point) return stackReader(info, address, 4 * index);
  const parameter = point.scope.parameters[index]?.die;
  if (!parameter) return () => undefined;
  const { type, cfaOffset, expression } = point.storageOf(parameter);
  if (!isScalar(type)) return () => undefined;
  const plain = strip(type);
  if (type.size === 4 && (plain.kind === 'pointer' || ('signed' in plain && !plain.signed))) {
    if (cfaOffset !== undefined) return stackReader(info, address, cfaOffset);
    const isAlone = expression?.length === 1 && !point.entryPoint?.leadIn;
    const register = isAlone ? REGISTERS[expression[0] - OP.reg0] : undefined;
    if (register) return (guest) => guest.register(register);
    const slot = expression && !point.entryPoint?.leadIn && frameSlotReader(info, address, point, expression);
    if (slot) return slot;
  }
  return (guest) => {
    const frame = currentFrame(guest);
    const activation = new Activation(info, point, frame, guest, info.frameAddress(frame, guest));
    return tryOrUndefined(() => toNumber(activation.read(parameter), guest));
  };
}

/** For a location that is only a distance from the frame base, as in all unoptimised code. */
function frameSlotReader(
  info: DebugInfo,
  address: number,
  point: ProgramPoint,
  location: Uint8Array,
): Read | undefined {
  const reader = new Reader(location, 'a location');
  const offset = location[0] === OP.fbreg ? tryOrUndefined(() => [reader.u8(), reader.sleb()][1]) : undefined;
  if (offset === undefined || !reader.done) return undefined;
  const { cfaOffset, expression } = point.frameBase;
  if (cfaOffset !== undefined) return stackReader(info, address, cfaOffset + offset);
  const base = expression?.length === 1 ? REGISTERS[expression[0] - OP.reg0] : undefined;
  return base && registerRelative(base, offset);
}

function registerRelative(register: (typeof REGISTERS)[number], offset: number): Read {
  return (guest) => guest.read32(((guest.register(register) ?? 0) + offset) >>> 0);
}

function stackReader(info: DebugInfo, address: number, cfaOffset: number): Read {
  // At a function's first instruction the rule is known without reading any code.
  const { cfa } = info.symbols.at(address)?.address === address ? entryRule() : info.unwinder.ruleAt(address);
  const register = 'base' in cfa && !cfa.load ? REGISTERS[cfa.base] : undefined;
  if (register && 'base' in cfa) return registerRelative(register, cfa.offset + cfaOffset);
  return (guest) => {
    const base = info.frameAddress(currentFrame(guest), guest);
    return base === undefined ? undefined : guest.read32((base + cfaOffset) >>> 0);
  };
}
