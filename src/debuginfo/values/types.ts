// C's types, as they are on 32-bit x86.

export type Type = { name?: string; size: number } & (
  | { kind: 'void' }
  | { kind: 'int'; signed: boolean; isChar: boolean; isBool: boolean }
  | { kind: 'float' }
  | { kind: 'pointer'; target: Type }
  | { kind: 'array'; element: Type; length: number | undefined }
  | { kind: 'struct' | 'union'; fields: Field[]; incomplete?: boolean }
  | { kind: 'enum'; signed: boolean; enumerators: { name: string; value: number }[] }
  | { kind: 'function'; returns: Type; parameters: Type[]; variadic?: boolean; prototyped?: boolean }
  /** A typedef, which has a name, or a qualifier such as `const`. */
  | { kind: 'alias'; target: Type; qualifier?: string }
);

/** A type with its typedefs and qualifiers taken off. */
export type PlainType = Exclude<Type, { kind: 'alias' }>;

export interface Field {
  /** Empty for an anonymous struct or union. */
  name: string;
  offset: number;
  type: Type;
  /** For a bit-field: how far its lowest bit is from the lowest bit of the byte at `offset`. */
  bitOffset?: number;
  bitSize?: number;
}

function integer(name: string, size: number, signed: boolean): PlainType {
  return { kind: 'int', name, size, signed, isChar: name.endsWith('char'), isBool: name === '_Bool' };
}

/** Its size is 1, so that arithmetic on `void *` counts bytes, as in GNU C. */
export const VOID: PlainType = { kind: 'void', name: 'void', size: 1 };
export const CHAR = integer('char', 1, true);
export const UNSIGNED_CHAR = integer('unsigned char', 1, false);
export const INT = integer('int', 4, true);
export const UNSIGNED = integer('unsigned int', 4, false);
export const LONG_LONG = integer('long long', 8, true);
export const UNSIGNED_LONG_LONG = integer('unsigned long long', 8, false);
export const DOUBLE: PlainType = { kind: 'float', name: 'double', size: 8 };
/** The type of a function of which only the address is known. */
export const CODE: PlainType = { kind: 'function', size: 1, returns: VOID, parameters: [] };

const BASIC_TYPES: PlainType[] = [
  VOID,
  CHAR,
  INT,
  UNSIGNED,
  LONG_LONG,
  UNSIGNED_LONG_LONG,
  DOUBLE,
  { kind: 'float', name: 'float', size: 4 },
  integer('_Bool', 1, false),
  integer('signed char', 1, true),
  UNSIGNED_CHAR,
  integer('short', 2, true),
  integer('unsigned short', 2, false),
  integer('long', 4, true),
  integer('unsigned long', 4, false),
];

/** C lets the words of a type come in any order, and lets `int` and `signed` go without saying. */
export function basicType(spelling: string): PlainType | undefined {
  const words = spelling.split(' ');
  const core = words.filter((word) => !['int', 'signed', 'unsigned'].includes(word)).join(' ') || 'int';
  const sign = words.includes('unsigned') ? 'unsigned ' : words.includes('signed') && core === 'char' ? 'signed ' : '';
  return BASIC_TYPES.find(({ name }) => name === sign + core);
}

export function pointerTo(target: Type): PlainType {
  return { kind: 'pointer', size: 4, target };
}

export function arrayOf(element: Type, length: number | undefined): PlainType {
  return { kind: 'array', size: element.size * (length ?? 0), element, length };
}

export function strip(type: Type): PlainType {
  let plain = type;
  while (plain.kind === 'alias') plain = plain.target;
  return plain;
}

/** A member of a struct or union, or of the one that a pointer points to. The path may go deeper: `lock.locked`. */
export function field(type: Type, path: string): Field | undefined {
  const plain = strip(type);
  let found: Field | undefined = { name: '', offset: 0, type: plain.kind === 'pointer' ? plain.target : plain };
  for (const name of path.split('.')) {
    const inner: Field | undefined = memberOf(found.type, name);
    if (!inner) return undefined;
    found = { ...inner, offset: found.offset + inner.offset };
  }
  return found;
}

export function memberOf(type: Type, name: string): Field | undefined {
  return membersOf(type).find((member) => member.name === name);
}

const members = new WeakMap<Type, Field[]>();

/** The fields that can be named, which takes in those of anonymous members. */
export function membersOf(type: Type): Field[] {
  const plain = strip(type);
  if (plain.kind !== 'struct' && plain.kind !== 'union') return [];
  const known = members.get(plain);
  if (known) return known;
  // Damaged debug information can make a struct hold itself.
  members.set(plain, []);
  const named = plain.fields.flatMap((outer) =>
    outer.name ? [outer] : membersOf(outer.type).map((inner) => ({ ...inner, offset: outer.offset + inner.offset })),
  );
  members.set(plain, named);
  return named;
}
