// Which variables can be named at an address in one copy of a function.
import { AT, TAG } from '../dwarf/constants.js';
import type { Die } from '../dwarf/die.js';
import { rangesOf } from '../dwarf/lists.js';
import { covers } from '../ranges.js';

export interface Declared {
  name: string;
  die: Die;
}

export interface Scope {
  /** In the order of the source. */
  parameters: Declared[];
  /** Those of the innermost block first. */
  locals: Declared[];
}

export function scopeAt(functionDie: Die, address: number): Scope {
  const locals = localsOf(functionDie, address);
  // gcc moves the variables of an inlined function into a block of their own, so they are not missing after all.
  const copied = new Set(locals.map(({ die }) => die.origin));
  return {
    parameters: declaredIn(functionDie, TAG.formal_parameter),
    locals: locals.filter(({ die }) => !copied.has(die)),
  };
}

function localsOf(block: Die, address: number): Declared[] {
  const inner = block.children.filter((child) => {
    if (child.tag !== TAG.lexical_block) return false;
    const ranges = rangesOf(child);
    return ranges.length === 0 || covers(ranges, address);
  });
  return [...inner.flatMap((child) => localsOf(child, address)), ...declaredIn(block, TAG.variable)];
}

/** A copy may list its variables in another order than the original, or leave out those that were optimised away. */
function declaredIn(block: Die, tag: number): Declared[] {
  const own = block.children.filter((child) => child.tag === tag);
  const original = block.firstOrigin.children.filter((child) => child.tag === tag);
  const inOrder = original.map((die) => own.find((instance) => instance.firstOrigin === die) ?? die);
  return [...new Set([...inOrder, ...own])].flatMap((die) => {
    const { name } = die;
    return name && !die.has(AT.declaration) ? [{ name, die }] : [];
  });
}
