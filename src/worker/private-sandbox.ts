import {
  adoptChanges,
  countingV8,
  loadSetupFiles,
  makeSandbox,
  type Prepared,
  type SandboxParts,
} from '../internals/start-sandbox';

/** Runs a file that was meant to share as Jest would have: in a sandbox that is made for it and ends with it. */
export async function inPrivateSandbox<T>(
  file: Prepared,
  run: (parts: SandboxParts) => Promise<T>,
): Promise<T> {
  const parts = await makeSandbox(file, file.console);
  const { environment, runtime } = parts;
  try {
    await loadSetupFiles(runtime, file.config);
    adoptChanges(parts, file);
    await environment.setup();
    const result = await countingV8(runtime, file, () => run(parts));
    file.standIn.coverage = runtime.getAllCoverageInfoCopy();
    return result;
  } finally {
    runtime.teardown();
    await environment.teardown();
  }
}
