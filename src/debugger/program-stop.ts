// The end of a program that runs without a kernel, as a stop. It selects the program's own frame, not the library's.
import type { MachineStop } from '../../emulator/index.js';
import { currentFrame, type DebugInfo, type Frame, type Guest } from '../debuginfo/index.js';
import { endingOf } from '../target/program/ending.js';
import type { StopPoint } from './operation.js';
import type { Target } from './target.js';

const MAX_PLACES = 3;

function framesOf(info: DebugInfo, guest: Guest): Frame[] {
  return info.backtrace(currentFrame(guest), guest, 16);
}

/** Such as ", in iappend (mkfs.c:270), called from main (mkfs.c:151)". Empty if none of its functions is running. */
export function programPlace(info: DebugInfo, guest: Guest): string {
  const places = framesOf(info, guest).flatMap(({ function: name, file, line }) =>
    line ? [`${name} (${file}:${line})`] : [],
  );
  return places.length > 0 ? `, in ${places.slice(0, MAX_PLACES).join(', called from ')}` : '';
}

export function programStop({ machine, kernel, guest }: Target, stop: MachineStop): StopPoint | undefined {
  const ending = endingOf(machine, stop);
  if (!ending) return undefined;
  const selected = Math.max(
    0,
    framesOf(kernel, guest).findIndex(({ line }) => line),
  );
  if ('status' in ending) return { reason: { kind: 'power-off', status: ending.status }, selected };
  return { reason: { kind: 'fault', fault: 'program', message: `The program ${ending.fault}.` }, selected };
}
