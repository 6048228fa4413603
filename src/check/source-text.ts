// Reads the tree's sources for what the debug information does not hold: the text of a line, and macros.

import { dirname, join, resolve } from 'node:path';
import { type DebugInfo, evaluate, NO_GUEST, parseExpression, toNumber } from '../debuginfo/index.js';
import { cached } from '../debuginfo/maps.js';
import { decodeSource } from '../debuginfo/sources.js';
import { ifPresent } from '../probes/missing.js';
import { liesIn, readSmallFile } from '../support/files.js';
import { packagePath } from '../support/paths.js';
import type { Place } from './report.js';

const MAX_SOURCE_BYTES = 1 << 20;
const MAX_MACRO_NESTING = 6;
const MAX_MACRO_LENGTH = 1000;
const COMMENT = /\/\/.*|\/\*[\s\S]*?(\*\/|$)/g;

export class SourceText {
  private readonly uncommented = new Map<string, string[]>();

  constructor(
    private readonly info: DebugInfo,
    private readonly folder: string | undefined,
  ) {}

  /** Adds the text of the line. */
  quote<T extends Place>(place: T): T {
    const source = this.lines(place.file)[place.line - 1]?.trim();
    return source ? { ...place, source } : place;
  }

  /** Where one of the kernel's source files lies in the tree. */
  pathOf(file: string): string | undefined {
    const path = this.info.source(file)?.path;
    return path !== undefined && this.isOwn(path) ? resolve(path) : undefined;
  }

  /** The first line of a file that matches. The file need not be one of the kernel's. */
  search(file: string, pattern: RegExp): Place | undefined {
    const index = this.code(file).findIndex((line) => pattern.test(line));
    return index < 0 ? undefined : { file, line: index + 1 };
  }

  macro(name: string): { place: Place; text: string } | undefined {
    const pattern = new RegExp(`^\\s*#\\s*define\\s+${name}\\s+(.*?)\\s*$`);
    for (const file of ['param.h', ...this.headers()]) {
      const place = this.search(file, pattern);
      if (place) return { place, text: pattern.exec(this.code(file)[place.line - 1])?.[1] ?? '' };
    }
    return undefined;
  }

  /** The value of a macro that stands for a constant. */
  constant(name: string): number | undefined {
    let text = name;
    for (let round = 0; round < MAX_MACRO_NESTING && text.length < MAX_MACRO_LENGTH; round++) {
      text = text.replace(/\b[A-Z_][A-Z\d_]*\b/g, (word) => this.macro(word)?.text ?? word);
    }
    const { info } = this;
    return ifPresent(() => toNumber(evaluate(parseExpression(text, info), { info, guest: NO_GUEST }), NO_GUEST));
  }

  private headers(): string[] {
    return this.info.sourceFiles().filter((file) => file.endsWith('.h'));
  }

  /** Without comments, line for line. */
  private code(file: string): string[] {
    const blank = (comment: string): string => comment.replace(/[^\n]/g, ' ');
    return cached(this.uncommented, file, () => this.lines(file).join('\n').replace(COMMENT, blank).split('\n'));
  }

  /** Only from within the tree: a submitted kernel could name any file of the grader's as its source. */
  private isOwn(path: string): boolean {
    const roots = [...this.info.sourceRoots, this.folder ?? [], packagePath('kernel')].flat();
    return roots.some((root) => liesIn(root, path));
  }

  private lines(file: string): string[] {
    const known = this.info.source(file);
    if (known) return this.isOwn(known.path) ? known.lines : [];
    const beside = this.info.source('fs.c');
    const folder = beside ? dirname(beside.path) : this.folder;
    const path = folder === undefined ? undefined : join(folder, file);
    const bytes = path !== undefined && this.isOwn(path) ? readSmallFile(path, MAX_SOURCE_BYTES) : undefined;
    return bytes ? decodeSource(bytes) : [];
  }
}
