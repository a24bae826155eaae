// A module loads once in a sandbox that files share, and what it declares then is declared again for each file.

export type Recorder = <T>(declare: () => T) => T;

let recorder: Recorder | undefined;

export const isRecording = (): boolean => recorder !== undefined;

/** Calls `declare`, and again for each later file that imports the module which is loading. */
export function repeatable<T>(declare: () => T): T {
  return recorder ? recorder(declare) : declare();
}

/** Returns how to put back the one before it. */
export function setRecorder(given: Recorder): () => void {
  const before = recorder;
  recorder = given;
  return () => void (recorder = before);
}
