// The commands that `with` and `--toolchain bundled` put first on the PATH.
import { delimiter } from 'node:path';
import { FITTED_POOL } from '../../support/node-flags.js';
import { packagePath } from '../../support/paths.js';
import { makeTemporary } from '../../support/temporary.js';
import type { ToolCall, ToolResult, ToolSettings } from '../../toolchain/cross/call.js';
import { as, gcc } from '../../toolchain/cross/gcc.js';
import { hostCommand, PREFIXES } from '../../toolchain/cross/host.js';
import { LD_VERSION, ld } from '../../toolchain/cross/ld.js';
import { installShims } from '../../toolchain/cross/shims.js';
import { zigPath } from '../../toolchain/tools.js';
import { objcopy, strip } from './objcopy.js';
import { nm, objdump, size } from './objdump.js';

type Tool = (call: ToolCall) => ToolResult;

const withVersion =
  (tool: Tool): Tool =>
  (call) =>
    /^(-V|--version)$/.test(call.args.join(' ')) ? `${call.name}, bundled with inodescope\n` : tool(call);

const TOOLS: Record<string, Tool> = {
  ...{ gcc, cc: gcc, as, gas: as },
  ld: (call) => (call.args.includes('-V') ? LD_VERSION : ld(call)),
  ar: ({ args }) => [[zigPath(), 'ar', ...args]],
  ranlib: ({ args }) => [[zigPath(), 'ranlib', ...args]],
  ...{ objcopy: withVersion(objcopy), strip: withVersion(strip) },
  ...{ objdump: withVersion(objdump), nm: withVersion(nm), size: withVersion(size) },
};

/** Makefiles look for any of these. */
const QEMU_NAMES = ['qemu-system-i386', 'qemu-system-x86_64', 'qemu'];

function scriptPath(name: string): string {
  return packagePath('dist', 'src', 'cli', 'tools', name);
}

export function answer(call: ToolCall): ToolResult {
  if (QEMU_NAMES.includes(call.name))
    return [[process.execPath, FITTED_POOL, scriptPath('qemu-main.js'), ...call.args]];
  const tool = call.name.slice(call.name.lastIndexOf('-') + 1);
  const forHost = hostCommand(tool, call);
  return forHost ? [forHost] : TOOLS[tool](call);
}

/** Changes this process's PATH, and so that of every thread and command that it starts from now on. */
export function putBundledToolsOnPath(optimize: ToolSettings['optimize']): void {
  zigPath();
  // Under another `with`, the PATH has bundled tools already, which must not pass for the host's.
  const hostPath = process.env.INODESCOPE_HOST_PATH ?? process.env.PATH ?? '';
  const settings = { optimize, hostPath, folder: makeTemporary() };
  const names = PREFIXES.flatMap((prefix) => Object.keys(TOOLS).map((tool) => prefix + tool)).concat(QEMU_NAMES);
  const encoded = Buffer.from(JSON.stringify(settings)).toString('base64url');
  const standalone = [scriptPath('standalone.js'), encoded];
  process.env.PATH = installShims({ names, standalone, answer }, settings) + delimiter + process.env.PATH;
  process.env.INODESCOPE_HOST_PATH = hostPath;
}
