// The checker on a few variants of our own kernel. The rest are in variants.slow.test.ts.
import { expect, test } from 'vitest';
import { testVariants } from './variants/expectations.js';
import { CORRECT, FAULTY } from './variants/index.js';
import { editedFiles } from './variants/variant.js';

testVariants('quick');

test("every variant's edits still fit the kernel", () => {
  for (const { edits } of Object.values({ ...CORRECT, ...FAULTY })) expect(() => editedFiles(edits)).not.toThrow();
});
