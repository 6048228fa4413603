// What can be told from where in the kernel's code a call is made, whatever the compiler has inlined.

import { currentFrame, type DebugInfo, type Site, toNumber } from '../../debuginfo/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { ifPresent } from '../missing.js';

type ReadPurpose = 'mapping' | 'clearing' | 'contents' | 'other';

const PURPOSES = new Map<string, ReadPurpose>([
  ['bmap', 'mapping'],
  ['balloc', 'clearing'],
  ['bzero', 'clearing'],
  ['readi', 'contents'],
  ['writei', 'contents'],
]);

/** Why the code at a place calls bread. The innermost function that we know of decides. */
export class ReadPurposes {
  private readonly known = new Map<number, ReadPurpose>();

  constructor(private readonly info: DebugInfo) {}

  at(place: number): ReadPurpose {
    let purpose = this.known.get(place);
    if (!purpose) {
      const purposes = this.info.inlineChainAt(place).map(({ name }) => PURPOSES.get(name));
      purpose = purposes.findLast((found) => found !== undefined) ?? 'other';
      this.known.set(place, purpose);
    }
    return purpose;
  }
}

/** Where each call to bmap is seen once, with its arguments readable: the places of `break bmap`. */
export function bmapSites(info: DebugInfo): Site[] {
  return info.hasFunction('bmap') ? info.functionSites('bmap') : [];
}

/** Whether an entry of a function is reached by a `call`, and is not that of an inlined copy. */
export function isCalled(info: DebugInfo, entry: number, name: string): boolean {
  const physical = info.functionAt(entry);
  return physical?.name === name && physical.entry === entry;
}

/** An inlined bmap's `ip` may be optimised out. It is also the `ip` of the readi or writei around it. */
export function hostInode({ info, guest }: Kernel): number | undefined {
  const host = info.framesAt(currentFrame(guest), guest).find((frame) => PURPOSES.get(frame.function) === 'contents');
  const ip = host?.variable('ip');
  return ip && ifPresent(() => toNumber(ip, guest));
}
