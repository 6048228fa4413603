import { describe, expect, test } from 'vitest';
import { describeType, evaluate, field, formatValue, parseExpression, typeName } from '../../src/debuginfo/index.js';
import { requireCommand } from '../support/host.js';
import { askGdb, compile, guestAtRest } from './compile.js';

const GLOBALS =
  `tiny byte half uhalf whole large huge uhuge yes single precise colour access sign qualified greeting padded
  full raw grid table row last first list nodes bits tight mixed anything hidden twice`.split(/\s+/);

const PRINTS = [
  ...GLOBALS.map((name) => ` ${name}`),
  ...['x', 'd', 'u', 'o', 't', 'c', 'z'].flatMap((format) => ['tiny', 'whole', 'uhuge'].map((n) => `/${format} ${n}`)),
  ...['/x bits', '/x grid', '/x raw', '/d raw', '/x list', '/a anything', '/d colour', ' *list->next', ' *row'],
  ...[' &table[3]', ' &grid', ' mixed.action', ' &padded[1]', ' &raw[2]', ' table[0]@4', ' GREEN', ' (enum colour)3'],
  ...[' (enum access)21', ' *nodes[1]', ' first.name', ' 7 / 2.0', " 'a'", ' (char *)0', ' (link)0', ' mixed.word'],
];

function print(info, text, options = {}) {
  const guest = guestAtRest(info);
  return formatValue(evaluate(parseExpression(text, info), { info, guest }), { guest, info, top: true, ...options });
}

describe.for(['clang -gdwarf-5', 'clang -gdwarf-2', 'gcc -gdwarf-5', 'gcc -gdwarf-3', 'gcc -gdwarf-2 -gstrict-dwarf'])(
  '%s',
  (build) => {
    test('values are printed, and types spelled, as gdb does it', (context) => {
      requireCommand(context, 'gdb');
      const { path, info } = compile(context, 'data.c', build);
      const commands = [
        ...PRINTS.map((tail) => `print${tail}`),
        ...GLOBALS.flatMap((name) => [`whatis ${name}`, `ptype ${name}`]),
      ];
      const ours = [
        ...PRINTS.map((tail) => print(info, tail.replace(/^\/./, ''), { format: /^\/(.)/.exec(tail)?.[1] })),
        ...GLOBALS.flatMap((name) => [typeName, describeType].map((spell) => spell(info.lookUp(name).type))),
      ];
      const label = (answers) => answers.map((answer, index) => `${commands[index]}: ${answer}`);
      expect(label(ours)).toEqual(label(askGdb(path, commands)));
    });

    test('bit-fields hold what the source put in them', (context) => {
      const { info } = compile(context, 'data.c', build);
      expect(print(info, 'bits')).toBe(
        "{low = 5, middle = -9, high = 2800862, flag = 1 '\\001', wide = 1094624909430}",
      );
      expect(print(info, 'tight', { format: 'x' })).toBe(
        '{first = 0x74, unaligned = 0x11223344, few = 0x11, straddling = 0x2aaaaaab}',
      );
    });
  },
);

test('fields are found by path, through a pointer and inside anonymous members', (context) => {
  const { info } = compile(context, 'data.c', 'clang -gdwarf-5');
  expect(field(info.type('struct mixed'), 'point.y').offset).toBe(12);
  expect(field(info.type('struct mixed'), 'bytes').offset).toBe(4);
  expect(field(info.type('link'), 'name')).toMatchObject({ offset: 8, type: { size: 8 } });
  expect(field(info.type('struct node'), 'next.absent')).toBeUndefined();
  expect(info.enumerator('BLUE')).toBe(6);
});

test('brief values fit on a line, and unreadable ones say so', (context) => {
  const { info } = compile(context, 'data.c', 'clang -gdwarf-5');
  const brief = (text) => print(info, text, { brief: true, top: false });
  expect(brief('padded')).toBe('"abc"');
  expect(brief('grid')).toBe('{{...}, {...}}');
  expect(brief('table')).toBe('{7, 8, 8, 0 <repeats 97 times>...}');
  expect(brief('*last.next')).toBe('<error: Cannot access memory at address 0x0>');
  expect(brief('(char *)8')).toBe('0x8 <error: Cannot access memory at address 0x8>');
  expect(brief('table[0]@1000000')).toMatch(/^<error: The value has 4000000 bytes/);
});
