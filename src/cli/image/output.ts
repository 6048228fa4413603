// Writes to standard output no faster than it is read, so that a huge file piped to a slow reader does not pile up in
// memory.

const BATCH_BYTES = 64 * 1024;

export async function writeChunks(chunks: Iterable<Uint8Array>): Promise<void> {
  let batch: Uint8Array[] = [];
  let length = 0;

  function flush(): Promise<unknown> {
    const bytes = Buffer.concat(batch);
    batch = [];
    length = 0;
    return new Promise((resolve) => process.stdout.write(bytes, resolve));
  }

  try {
    for (const chunk of chunks) {
      batch.push(chunk);
      length += chunk.length;
      if (length >= BATCH_BYTES) await flush();
    }
  } finally {
    await flush();
  }
}

export function writeLines(lines: Iterable<string>): Promise<void> {
  function* encoded(): Generator<Uint8Array> {
    for (const line of lines) yield Buffer.from(`${line}\n`);
  }
  return writeChunks(encoded());
}
