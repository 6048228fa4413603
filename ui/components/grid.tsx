// The panes, as nested boxes.
import { Box } from 'ink';
import { createElement, type ReactNode } from 'react';
import type { Placed } from '../layout.js';
import { Frame, type FrameProps } from './frame.js';

export function Grid({ placed }: { readonly placed: Placed<FrameProps> }): ReactNode {
  if ('slot' in placed) return <Frame {...placed.slot} />;
  const { direction, width, height, parts } = placed;
  // A part has no identity but its position, so the parts are passed as plain children, without keys.
  const children = parts.map((part) => createElement(Grid, { placed: part }));
  return createElement(Box, { flexDirection: direction, width, height, flexShrink: 0 }, ...children);
}
