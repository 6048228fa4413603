// A debugging information entry (DIE): one node of the tree in which DWARF describes functions, variables and types.
import type { Elf } from '../elf.js';
import { AT, FORM } from './constants.js';
import { type Stored, stringOf } from './forms.js';

/** An inlined copy of a clone of a definition of a declaration is as long as real chains get. */
const MAX_ORIGINS = 8;

/** What the compiler wrote about one source file. */
export interface Unit {
  elf: Elf;
  offset: number;
  version: number;
  /** The entries of all units, by their offset in .debug_info. */
  dies: Map<number, Die>;
  root: Die;
  /** The compiler, and with gcc its flags. */
  producer: string;
  hasLocationLists: boolean;
}

/** The shape that many entries share: a tag, and which attributes follow in which forms. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: number[];
  forms: number[];
  /** The values of the attributes that are stored here instead of in each entry. */
  constants: number[];
}

export class Die {
  readonly children: Die[] = [];
  readonly tag: number;

  constructor(
    readonly unit: Unit,
    readonly offset: number,
    readonly parent: Die | undefined,
    private readonly shape: Abbreviation,
    private readonly values: Stored[],
  ) {
    this.tag = shape.tag;
  }

  has(attribute: number): boolean {
    return this.shape.attributes.includes(attribute);
  }

  form(attribute: number): number | undefined {
    return this.shape.forms[this.shape.attributes.indexOf(attribute)];
  }

  stored(attribute: number): Stored | undefined {
    const index = this.shape.attributes.indexOf(attribute);
    return index < 0 ? undefined : this.values[index];
  }

  number(attribute: number): number | undefined {
    const stored = this.stored(attribute);
    return typeof stored === 'number' || typeof stored === 'bigint' ? Number(stored) : undefined;
  }

  block(attribute: number): Uint8Array | undefined {
    const stored = this.stored(attribute);
    return stored instanceof Uint8Array ? stored : undefined;
  }

  string(attribute: number): string | undefined {
    const stored = this.stored(attribute);
    if (stored === undefined) return undefined;
    return stringOf(this.unit.elf, this.form(attribute) ?? 0, stored, this.unit.root.number(AT.str_offsets_base) ?? 0);
  }

  /** An address. Some attributes may be stored as a plain number instead, which then counts from `base`. */
  address(attribute: number, base = 0): number | undefined {
    const value = this.number(attribute);
    const form = this.form(attribute) ?? 0;
    if (value === undefined || form === FORM.addr) return value;
    return form === FORM.addrx || form >= FORM.addrx1 ? indexedAddress(this.unit, value) : base + value;
  }

  reference(attribute: number): Die | undefined {
    const value = this.number(attribute);
    if (value === undefined) return undefined;
    return this.unit.dies.get(this.form(attribute) === FORM.ref_addr ? value : this.unit.offset + value);
  }

  /** The entry that this one is an instance or the definition of. */
  get origin(): Die | undefined {
    return this.reference(AT.abstract_origin) ?? this.reference(AT.specification);
  }

  /** The end of the chain of origins, which all instances of one function or variable share. */
  get firstOrigin(): Die {
    return this.holder(-1);
  }

  /** The entry to ask for an attribute that this one may inherit from its origins. */
  holder(attribute: number): Die {
    let die: Die = this;
    for (let hops = 0; hops < MAX_ORIGINS && !die.has(attribute); hops++) {
      const { origin } = die;
      if (!origin) break;
      die = origin;
    }
    return die;
  }

  get name(): string | undefined {
    return this.holder(AT.name).string(AT.name);
  }

  get type(): Die | undefined {
    return this.holder(AT.type).reference(AT.type);
  }

  get isExternal(): boolean {
    return Boolean(this.holder(AT.external).number(AT.external));
  }
}

export function indexedAddress(unit: Unit, index: number): number {
  return unit.elf.reader('.debug_addr', (unit.root.number(AT.addr_base) ?? 0) + 4 * index).u32();
}
