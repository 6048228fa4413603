// Types spelled as C declares them.
import type { Type } from './types.js';
import { strip } from './types.js';

const MAX_NESTING = 4;

/** `struct inode *`, or with a name to declare, `uint addrs[13]`. */
export function typeName(type: Type, declared = ''): string {
  return declare(type, declared, shortName);
}

/** As gdb's `ptype`: typedefs are resolved, and the struct, union or enum at the core is written out. */
export function describeType(type: Type): string {
  return declare(type, '', (core) => {
    const plain = strip(core);
    const derived = plain.kind === 'pointer' || plain.kind === 'array' || plain.kind === 'function';
    return derived ? plain : definition(plain, 0);
  });
}

/** C declarations read inside out. `spell` names the type at the core, or gives another type to go on with. */
function declare(type: Type, inner: string, spell: (core: Type) => string | Type): string {
  const grouped = inner.startsWith('*') ? `(${inner})` : inner;
  if (type.kind === 'pointer') return declare(type.target, `*${inner}`, spell);
  if (type.kind === 'array') return declare(type.element, `${grouped}[${type.length ?? ''}]`, spell);
  if (type.kind === 'function') {
    const list = [...type.parameters.map((parameter) => typeName(parameter)), ...(type.variadic ? ['...'] : [])];
    return declare(type.returns, `${grouped}(${list.join(', ') || (type.prototyped ? 'void' : '')})`, spell);
  }
  if (type.kind === 'alias' && type.qualifier) {
    if (type.target.kind === 'pointer') return declare(type.target, ` ${type.qualifier} ${inner}`.trimEnd(), spell);
    const rest = declare(type.target, inner, spell);
    // gcc qualifies both an array and its elements.
    if (rest.startsWith(`${type.qualifier} `)) return rest;
    return rest.replace(/^(const )?/, `$1${type.qualifier} `);
  }
  const core = spell(type);
  return typeof core === 'string' ? `${core} ${inner}`.trimEnd() : declare(core, inner, spell);
}

function shortName(type: Type): string {
  const tagged = type.kind === 'struct' || type.kind === 'union' || type.kind === 'enum';
  return tagged ? `${type.kind} ${type.name ?? '{...}'}` : (type.name ?? '?');
}

function definition(type: Type, depth: number): string {
  const head = type.name ? `${type.kind} ${type.name}` : type.kind;
  if (type.kind === 'enum') {
    const implied = (index: number): number => (index > 0 ? type.enumerators[index - 1].value + 1 : 0);
    const list = type.enumerators.map(({ name, value }, i) => (value === implied(i) ? name : `${name} = ${value}`));
    return `${head} {${list.join(', ')}}`;
  }
  if (type.kind !== 'struct' && type.kind !== 'union') return shortName(type);
  const spell = (core: Type): string =>
    core.name || depth >= MAX_NESTING ? shortName(core) : definition(core, depth + 1);
  const lines = type.fields.map(
    (member) => `${declare(member.type, member.name, spell)}${member.bitSize ? ` : ${member.bitSize}` : ''};`,
  );
  const indent = '    '.repeat(depth);
  const body = (type.incomplete ? ['<incomplete type>'] : lines).map((line) => `${indent}    ${line}\n`);
  return `${head} {\n${body.join('')}${indent}}`;
}
