// v86 as a command, so that it is timed and weighed like the other two: `v86-process.js BIOS KERNEL DISK`, with the
// first serial port on standard input and output. The disk is held in memory, which is v86's fastest way.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { V86 } from 'v86';

const [bios, kernel, disk] = process.argv.slice(2).map((path) => {
  const bytes = readFileSync(path);
  const whole = bytes.buffer.byteLength === bytes.length;
  return { buffer: (whole ? bytes.buffer : new Uint8Array(bytes).buffer) as ArrayBuffer };
});

const emulator = new V86({
  wasm_path: createRequire(import.meta.url).resolve('v86/build/v86.wasm'),
  memory_size: 256 * 2 ** 20,
  // The BIOS is there for the MP table, and `acpi` is what gives v86 its APICs.
  bios,
  acpi: true,
  fastboot: true,
  multiboot: kernel,
  hda: { buffer: new ArrayBuffer(2 ** 20) },
  hdb: disk,
  disable_speaker: true,
  autostart: true,
});

emulator.add_listener('serial0-output-byte', (byte) => process.stdout.write(Uint8Array.of(byte)));
process.stdin.on('data', (bytes) => emulator.serial0_send(bytes.toString('latin1')));
process.stdin.on('end', () => process.exit());
