// The framing of gdb's remote protocol: `$body#checksum`, acknowledgements, and the lone byte that means Ctrl+C.
// Bodies are Latin-1 strings, one character to a byte.

/** The longest body, in either direction. gdb is told, and keeps to it. */
export const MAX_PACKET_BYTES = 0x4000;
const CTRL_C = '\x03';
const ESCAPE = '}';
const ESCAPE_XOR = 0x20;

export type Incoming =
  | { kind: 'packet'; body: string }
  /** A wrong checksum, or too long. */
  | { kind: 'damaged' }
  | { kind: 'interrupt' }
  | { kind: 'resend' };

function checksum(raw: string): string {
  let sum = 0;
  for (let index = 0; index < raw.length; index++) sum += raw.charCodeAt(index);
  return (sum & 0xff).toString(16).padStart(2, '0');
}

const flip = (character: string) => String.fromCharCode(character.charCodeAt(0) ^ ESCAPE_XOR);

export function frame(body: string): string {
  const raw = body.replace(/[$#}*]/g, (special) => ESCAPE + flip(special));
  return `$${raw}#${checksum(raw)}`;
}

/** Takes the stream in pieces of any size. It holds at most one packet, and a `$` always starts afresh. */
export class PacketParser {
  private raw?: string;
  private sum?: string;

  push(text: string): Incoming[] {
    const events: Incoming[] = [];
    for (const character of text) {
      const event = this.take(character);
      if (event) events.push(event);
    }
    return events;
  }

  private take(character: string): Incoming | undefined {
    if (character === '$') {
      [this.raw, this.sum] = ['', undefined];
    } else if (this.raw === undefined) {
      if (character === CTRL_C) return { kind: 'interrupt' };
      if (character === '-') return { kind: 'resend' };
    } else if (this.sum !== undefined) {
      this.sum += character;
      if (this.sum.length === 2) return this.finish(this.raw, this.sum);
    } else if (character === '#') {
      this.sum = '';
    } else if (this.raw.length <= MAX_PACKET_BYTES) {
      this.raw += character;
    }
    return undefined;
  }

  private finish(raw: string, sum: string): Incoming {
    this.raw = this.sum = undefined;
    if (raw.length > MAX_PACKET_BYTES || sum.toLowerCase() !== checksum(raw)) return { kind: 'damaged' };
    return { kind: 'packet', body: raw.replace(/\}(.)/gs, (_, escaped: string) => flip(escaped)) };
  }
}
