// From a symptom to a finding. A cause that explains the symptom comes before the symptom itself, which is then
// only evidence.
import type { Symptom } from '../symptoms.js';
import { imageFault, knownBreakdown, plainBreakdown } from './breakdowns.js';
import type { Case, Draft } from './case.js';
import { addrsOverrun, heldBuffer, lateExpansion, staleSize, tableOverrun, unequalAddrs } from './causes.js';
import * as mappings from './mappings.js';
import * as storage from './storage.js';

function describe(theCase: Case, symptom: Exclude<Symptom, { kind: 'held' }>): Draft {
  switch (symptom.kind) {
    case 'breakdown':
      return plainBreakdown(theCase.detective, symptom.breakdown, symptom.call);
    case 'shared':
      return mappings.shared(theCase, symptom);
    case 'moved':
      return mappings.moved(theCase, symptom);
    case 'unallocated':
      return mappings.unallocated(theCase, symptom);
    case 'dropped':
      return mappings.dropped(theCase, symptom);
    case 'unneeded':
      return mappings.unneeded(theCase, symptom);
    case 'early':
      return mappings.early(theCase, symptom);
    case 'vanished':
    case 'unreachable':
    case 'other-route':
      return mappings.astray(theCase, symptom);
    case 'unlogged':
      return storage.unlogged(theCase, symptom);
    case 'bypass':
      return storage.bypass(theCase, symptom);
    case 'large':
      return storage.large(theCase, symptom);
    case 'inode':
      return storage.staleInode(theCase, symptom);
    case 'wrong-data':
      return storage.wrongData(theCase, symptom);
    case 'wrong-size':
      return storage.wrongSize(theCase, symptom);
    case 'refused':
      return storage.refused(theCase, symptom);
    case 'freed':
      return storage.freed(theCase, symptom);
  }
}

const SELF_EVIDENT: Symptom['kind'][] = ['unlogged', 'bypass', 'large', 'refused', 'early', 'unneeded', 'freed'];
const LEAK_CONSEQUENCE = 'It is still held when the system call returns, so the next bread of it will wait for ever.';

function explain(theCase: Case, symptom: Symptom, readsImage: boolean): Draft {
  if (symptom.kind === 'held') return heldBuffer(theCase, LEAK_CONSEQUENCE) as Draft;
  const plain = describe(theCase, symptom);
  if (SELF_EVIDENT.includes(symptom.kind) && !readsImage) return plain;
  const seen = (symptom.kind === 'breakdown' && knownBreakdown(theCase, symptom.breakdown, plain)) || plain;
  if (['buffer-not-released', 'out-of-range', 'transaction-too-big'].includes(seen.kind)) return seen;

  // Watching an endless loop for causes would take minutes, and it shows its own line.
  if (symptom.kind === 'breakdown' && symptom.breakdown.kind === 'endless' && !readsImage) return seen;

  const isOwnPanic = seen.kind === 'panic' && theCase.detective.present().stack[1]?.function === 'bmap';
  const overrun = addrsOverrun(theCase);
  const lengths = unequalAddrs(theCase);
  // An array that is too short for what bmap does with it is wrong where it is declared, if its twin is longer.
  const cause =
    (lengths && (overrun || readsImage || dependsOnLoading(theCase, symptom)) ? lengths : overrun) ??
    (isOwnPanic
      ? undefined
      : (staleSize(theCase, symptom) ?? lateExpansion(theCase, symptom) ?? tableOverrun(theCase)));
  if (!cause) return readsImage ? imageFault(theCase, seen) : seen;
  const effect = seen.kind === 'panic' ? seen.title : seen.message.replace(/^This line/, 'bmap');
  return { ...cause, evidence: [...cause.evidence, `the effect: ${effect}`], moment: cause.moment ?? seen.moment };
}

/** Whether the symptom could come from an inode that changed on its way to or from the disk. */
function dependsOnLoading({ attempt }: Case, { kind }: Symptom): boolean {
  return attempt?.call !== 'write' || kind === 'inode' || kind === 'unreachable' || kind === 'wrong-size';
}

/** `readsImage`: so far the kernel has only read what mkfs wrote. */
export function diagnose(theCase: Case, symptom: Symptom, readsImage: boolean): Draft {
  const draft = explain(theCase, symptom, readsImage);
  return {
    ...draft,
    evidence: [...theCase.attemptText(), ...draft.evidence],
    moment: draft.moment ?? theCase.examiner.computer.moment(),
  };
}
