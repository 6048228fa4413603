// Compiles the built-in kernel, in both layouts, into dist/guest/, the cross tools' library into dist/runtime/,
// and the C library of --program into dist/libc/.
// build.js runs this once dist/ has the toolchain.
import { InputError } from '../dist/src/support/errors.js';
import { buildBuiltInGuests } from '../dist/src/toolchain/build-guest.js';
import { buildRuntime } from '../dist/src/toolchain/cross/runtime.js';
import { buildLibrary } from '../dist/src/toolchain/program.js';

try {
  await buildRuntime();
  await buildLibrary();
  await buildBuiltInGuests();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
