import { expect, test, vi } from 'vitest';
import { createKeyboard } from '../../ui/terminal/keyboard.js';

function listen() {
  const heard = [];
  const feed = createKeyboard({
    key: ({ name, text, at }) => heard.push(name === 'paste' ? `paste ${text}` : at ? `${name} ${at.x},${at.y}` : name),
    background: (shade) => heard.push(`on ${shade}`),
  });
  return { heard, feed };
}

test.each([
  ['keys that arrive together', ['nN? 漢'], ['n', 'N', '?', 'space', '漢']],
  ['Backspace and Delete', ['\x7f\b\x1b[3~'], ['backspace', 'backspace', 'delete']],
  ['function keys', ['\x1bOP\x1b[15~\x1b[23;2~\x1b[1;5P'], ['f1', 'f5', 'shift+f11', 'ctrl+f1']],
  ['control keys', ['\x03\r\t\x1b[Z'], ['ctrl+c', 'enter', 'tab', 'shift+tab']],
  ['a sequence in two pieces', ['\x1b[', 'A'], ['up']],
  ['Escape alone', ['\x1b'], ['escape']],
  ['Escape with a key right after it', ['\x1bc\x1b:'], ['escape', 'c', 'escape', ':']],
  ['a sequence that means nothing', ['\x1b[99~s'], ['s']],
  ['pasted text', ['\x1b[200~quit\r', 'now\x1b[201~n'], ['paste quit\nnow', 'n']],
  ['a click between keys, without its release', ['s\x1b[<0;130;5M\x1b[<0;130;5mn'], ['s', 'click 129,4', 'n']],
  ['the wheel, in pieces', ['\x1b[', '<6', '4;1;2', 'M\x1b[<65;1;2M'], ['wheelup 0,1', 'wheeldown 0,1']],
  ['other buttons, and a click with Shift', ['\x1b[<2;1;1M\x1b[<4;1;1Ms'], ['s']],
  ['a click in the older form, whose bytes are letters', ['\x1b[M qc\x1b[M#qcs'], ['click 80,66', 's']],
  ['a light background', ['s\x1b]11;rgb:fdfd/f6f6/e3e3\x07n'], ['on light', 's', 'n']],
  ['a dark background in pieces', ['\x1b]11;rgb:1e1e/1e', '1e/1e1e\x1b', '\\n'], ['on dark', 'n']],
])('decodes %s', async (_what, chunks, expected) => {
  const { heard, feed } = listen();
  for (const chunk of chunks) feed(chunk);
  await vi.waitFor(() => expect(heard).toEqual(expected), { timeout: 10_000, interval: 5 });
});
