// Whole numbers as people write them: 128, 0x80, 16,384, 16 384.

const GROUPED = /^\d{1,3}([,_'’ ]\d{3})+$/;
const HEX = /^0 ?x ?[\da-f]+([_ ][\da-f]{2,})*$/;

export function parseNumber(written: string): number | undefined {
  const [, sign, text] = /^([-+−]?) ?(.*)$/s.exec(written.trim().toLowerCase()) ?? [];
  const digits = text.replace(/, /g, ',');
  if (!(/^(\d+|0b[01]+)$/.test(digits) || GROUPED.test(digits) || HEX.test(digits))) return undefined;
  const number = Number(digits.replace(/[,_'’ ]/g, ''));
  if (!Number.isSafeInteger(number)) return undefined;
  return sign === '' || sign === '+' ? number : -number;
}
