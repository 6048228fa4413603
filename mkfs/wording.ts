// How amounts and names appear in messages. Amounts are grouped in thousands; block and inode numbers never are.

export function grouped(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${grouped(amount)} ${amount === 1 ? singular : plural}`;
}

/** A name as a string literal. It comes from the image, so it could hold escape sequences for the user's terminal. */
export function quoted(name: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(name).replace(/[\p{Cc}\p{Bidi_Control}]/gu, escaped);
}
