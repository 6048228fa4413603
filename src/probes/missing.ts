// A probe that lacks something throws deep inside, and the caller gets a sentence instead of a view.

import { ImageError } from '../../mkfs/error.js';
import { InputError } from '../errors.js';
import type { Missing } from './views.js';

export class MissingError extends Error {}

export function orMissing<T>(look: () => T): T | Missing {
  try {
    return look();
  } catch (error) {
    if (error instanceof MissingError || error instanceof InputError || error instanceof ImageError) {
      return { missing: error.message };
    }
    throw error;
  }
}

/** For details that a view can do without. */
export function ifPresent<T>(look: () => T): T | undefined {
  let found: T | undefined;
  orMissing(() => {
    found = look();
  });
  return found;
}
