// A label and a line of editable text.
import { Box, Text } from 'ink';
import TextInput from 'ink-text-input';
import type { ReactNode } from 'react';
import type { TextField } from '../modes/text-field.js';
import { line, span } from '../text/line.js';
import { Bar } from './rows.js';

export function Field({ field, width }: { readonly field: TextField; readonly width: number }): ReactNode {
  const labelWidth = field.label.length;
  return (
    <Box height={1}>
      <Bar width={labelWidth} line={line(span(field.label, 'key'))} />
      <Box width={width - labelWidth}>
        <Text wrap="truncate-start">
          {/* ink-text-input puts its cursor at the end only when it is mounted, so a new text mounts it again. */}
          <TextInput key={field.generation} value={field.value} onChange={field.onChange} />
        </Text>
      </Box>
    </Box>
  );
}
