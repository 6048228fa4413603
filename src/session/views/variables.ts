// The stack with the selected frame's variables, and the user's displays.
import { formatValue } from '../../debuginfo/index.js';
import { hex } from '../text.js';
import { argumentsText, displayName, displayValue, fileOf, meaningOf } from '../value-text.js';
import type { DisplaysView, StackView } from '../view-types.js';
import type { Workbench } from '../workbench.js';

export function stackView(bench: Workbench): StackView {
  const frames = bench.debugger.frames().map((frame) => ({
    name: frame.function,
    args: argumentsText(frame, (value) => fileOf(bench, value)),
    location: frame.file ? `${frame.file}:${frame.line}` : hex(frame.pc),
    inlined: frame.inlined,
    user: frame.user,
  }));
  const frame = bench.debugger.frame();
  const variables = [...frame.arguments(), ...frame.locals()].map(({ name, value }) => {
    const text = formatValue(value, { guest: frame.guest, info: frame.info, brief: true });
    const changed = bench.changes.changed(`${frame.function} ${frame.cfa} ${name} ${value.address}`, text);
    return { name, value: text, meaning: frame.user ? undefined : meaningOf(bench, value), changed };
  });
  return { frames, selected: bench.debugger.selected, variables };
}

export function displaysView(bench: Workbench): DisplaysView {
  return {
    displays: bench.displays.map((display) => {
      const value = displayValue(bench, display);
      const changed = value !== undefined && bench.changes.changed(`display ${display.id}`, value);
      return { id: display.id, name: displayName(display), value: value ?? '<not available here>', changed };
    }),
  };
}
