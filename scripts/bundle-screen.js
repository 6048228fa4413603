// Replaces dist/ui/index.js with one file that holds the screen and the libraries it uses. Ink alone is some hundreds
// of modules, and finding and loading them takes longer than booting the guest.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const ENTRY = 'dist/ui/index.js';

function licences(moduleIds) {
  const folders = moduleIds.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []);
  return [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[sc]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
}

// The bundler needs Node 20.19. On an older one the screen works as it is, and starts more slowly.
const bundler = await import('rolldown').catch(() => undefined);
if (bundler) {
  const { output } = await bundler.build({
    input: ENTRY,
    platform: 'node',
    // The session's code stays outside, so that there is one InputError. Ink loads its developer tools only on request.
    external: [/^(\.\.\/)+src\//, 'ws', 'react-devtools-core'],
    plugins: [{ name: 'no-devtools', load: (id) => (/[\\/]ink[\\/]build[\\/]devtools\.js$/.test(id) ? '' : null) }],
    // Given `fetch`, Yoga uses it to decode its own embedded WebAssembly, and so loads Node's whole HTTP client.
    transform: { define: { 'process.env.NODE_ENV': '"production"', 'typeof fetch': '"undefined"' } },
    output: { file: ENTRY, codeSplitting: false, comments: false },
  });
  writeFileSync('dist/ui/LICENSES.txt', licences(output[0].moduleIds).join('\n\n'));
}
