// Replaces each entry point that starts a machine with one file that holds all it imports. Finding and loading some
// hundreds of small modules takes about as long as booting the guest.
const ENTRIES = [
  'dist/src/cli/threads/session.js',
  'dist/src/cli/threads/console.js',
  'dist/src/cli/threads/lesson.js',
  'dist/src/cli/threads/check.js',
  'dist/src/cli/run.js',
  'dist/src/cli/run-program.js',
  'dist/src/cli/batch.js',
];

// The bundler needs Node 20.19. On an older one the entries work as they are, and start more slowly.
const bundler = await import('rolldown').catch(() => undefined);
for (const entry of bundler ? ENTRIES : []) {
  await bundler.build({
    input: entry,
    platform: 'node',
    // Packages stay outside. So do the errors, since the command line tells them apart by their classes, and tar.js,
    // whose package would otherwise be loaded at every start.
    external: (id, _importer, isResolved) =>
      isResolved
        ? /dist[\\/](src[\\/]support[\\/]errors|src[\\/]target[\\/]tar|mkfs[\\/]error)\.js$/.test(id)
        : /^[\w@]/.test(id) && id !== entry,
    makeAbsoluteExternalsRelative: true,
    output: { file: entry, codeSplitting: false, comments: false },
  });
}
