// Jest's `testResultsProcessor` in a project that `runProject` runs.
import fs from 'node:fs';

interface Results {
  testResults: {
    testFilePath: string;
    testResults: { fullName: string; status: string; failureMessages: string[] }[];
  }[];
}

function saveResults(results: Results): Results {
  const testResults = results.testResults.map((file) => ({
    name: file.testFilePath,
    assertionResults: file.testResults.map(({ fullName, status, failureMessages }) => ({
      fullName,
      status,
      failureMessages,
    })),
  }));
  fs.writeFileSync(process.env.FIXTURE_PRESET_REPORT ?? '', JSON.stringify({ testResults }));
  return results;
}

export = saveResults;
