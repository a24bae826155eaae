const said = new Set<string>();

/** For what comes up before a run has a summary to put it in. */
export function warnOnce(text: string): void {
  if (!said.has(text)) process.stderr.write(`fixture-preset: ${text}\n`);
  said.add(text);
}
