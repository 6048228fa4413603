// Which compiler wrote a unit, and whether it optimised. The compilers' habits differ where DWARF leaves them free.
import { AT } from './constants.js';
import type { Die, Unit } from './die.js';

export function isClang(unit: Unit): boolean {
  return unit.producer.includes('clang');
}

export function isOptimised(unit: Unit): boolean {
  if (unit.hasLocationLists) return true;
  const level = unit.producer.match(/ -O\w*/g)?.at(-1);
  if (level) return level !== ' -O0';
  // clang does not record its flags, but describes calls only when it optimises.
  const describesCalls = (die: Die): boolean => die.has(AT.call_all_calls) || die.has(AT.GNU_all_call_sites);
  return isClang(unit) && unit.root.children.some(describesCalls);
}
