import { createColors } from 'picocolors';

export type Paint = ReturnType<typeof createColors>;

export function paintFor(stream: NodeJS.WriteStream): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR || FORCE_COLOR === '0') return createColors(false);
  return createColors(FORCE_COLOR !== undefined || (stream.isTTY && TERM !== 'dumb'));
}

/** Two columns: the left one padded to fit. */
export function columns(rows: readonly (readonly [string, string])[], paint: Paint): string[] {
  const width = Math.min(30, Math.max(0, ...rows.map(([left]) => left.length)));
  return rows.map(([left, right]) =>
    `  ${paint.green(left)}${' '.repeat(Math.max(0, width - left.length))}  ${right}`.trimEnd(),
  );
}
