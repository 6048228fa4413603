// Small helpers for computing things once, and for building indexes.

interface Store<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
}

export function cached<K, V>(map: Store<K, V>, key: K, compute: () => V): V {
  const known = map.get(key);
  if (known !== undefined || map.has(key)) return known as V;
  const value = compute();
  map.set(key, value);
  return value;
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  cached(map, key, () => []).push(value);
}

export function lazy<V>(compute: () => V): () => V {
  let value: V | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}
