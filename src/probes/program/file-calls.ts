// Hooks the C library's reads and writes of files. Whatever a program calls, they all end in these two functions.
import type { Machine } from '../../../emulator/index.js';
import type { DebugInfo } from '../../debuginfo/index.js';

export interface FileCall {
  /** The addresses of the library's `struct file`, and of the program's own bytes. */
  file: number;
  buffer: number;
  length: number;
  offset: number;
}

/** Undefined if the program never reads or writes, so that the linker has left the function out. */
export function fileCallSite(info: DebugInfo, direction: 'read' | 'write'): number | undefined {
  return info.symbols.named(`__file_${direction}`)?.address;
}

/** For a CPU at the first instruction of a function. The first word is its return address. */
export function stackWords(machine: Machine, count: number): number[] {
  const esp = machine.cpu.register('esp');
  const words: number[] = [];
  while (words.length < count) words.push(machine.readVirtual32(esp + 4 * words.length) ?? 0);
  return words;
}

/** For a CPU at a `fileCallSite`. */
export function fileCall(machine: Machine): FileCall {
  const [, file, buffer, length, offset] = stackWords(machine, 5);
  return { file, buffer, length, offset };
}

/** The entry of `iappend`, if the program has one that takes an inode's number, bytes and their count. */
export function iappendEntry(info: DebugInfo): number | undefined {
  const [entry] = info.functionEntries('iappend');
  const parameters = entry === undefined ? [] : info.programPointsAt(entry)[0]?.scope.parameters;
  return parameters?.length === 3 ? entry : undefined;
}
