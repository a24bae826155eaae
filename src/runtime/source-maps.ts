import fs from 'node:fs';
import { SourceMap, type SourceMapping, type SourceMapPayload } from 'node:module';
import type { Runtime } from '../internals/jest-types';

/** An `Error.prepareStackTrace` that gives the lines of the source, for a sandbox that Jest did not start. */
export function stackMapper(runtime: Runtime): (error: Error, calls: NodeJS.CallSite[]) => string {
  const maps = new Map<string, SourceMap>();
  const mapOf = (file: string): SourceMap | undefined => {
    const mapFile = runtime.getSourceMaps().get(file);
    if (!maps.has(file) && mapFile && fs.existsSync(mapFile)) {
      maps.set(file, new SourceMap(JSON.parse(fs.readFileSync(mapFile, 'utf8')) as SourceMapPayload));
    }
    return maps.get(file);
  };
  const describe = (call: NodeJS.CallSite): string => {
    const text = (call as { toString(): string }).toString();
    const [file, line, column] = [call.getFileName(), call.getLineNumber(), call.getColumnNumber()];
    const entry: Partial<SourceMapping> | undefined =
      file && line && column ? mapOf(file)?.findEntry(line - 1, column - 1) : undefined;
    if (entry?.originalLine === undefined) return text;
    return text.replace(
      `:${line}:${column}`,
      `:${entry.originalLine + 1}:${(entry.originalColumn ?? 0) + 1}`,
    );
  };
  return (error, calls) => [Error.prototype.toString.call(error), ...calls.map(describe)].join('\n    at ');
}
