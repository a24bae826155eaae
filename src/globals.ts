// Types for projects that use Jest's globals through `@types/jest`. Add "fixture-preset/globals" to `types`.
/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- merged into @types/jest */
import type * as Api from './index';
import type { ProvidedBy } from './types/mark-list';
import type { TestBody } from './types/test';

declare global {
  /** Defines a fixture for the tests of this conftest, file or `describe`, and returns its handle. */
  const fixture: typeof Api.fixture;
  /** Marks for tests, blocks and rows. Any name that is not built in is a custom mark. */
  const mark: typeof Api.mark;
  /** Names or marks one row of parameters. Its members put fixtures into rows. */
  const param: typeof Api.param;

  namespace jest {
    // `@types/jest` types the first parameter of tests and hooks as this, so it is where fixtures go.
    interface DoneCallback extends Api.FixtureContext {}

    interface It {
      /** A new `test`, whose tests and hooks see more fixtures. */
      readonly extend: Api.TestApi['extend'];
      <Named = unknown>(
        name: string,
        fn: (fixtures: DoneCallback & Named, done: DoneCallback) => unknown,
        timeout?: number,
      ): void;
      <const List extends Api.MarkList, Named = unknown>(
        name: string,
        marks: List,
        fn: TestBody<ProvidedBy<List>, Named>,
        timeout?: number,
      ): void;
    }

    interface Describe {
      (name: string, marks: Api.MarkList, fn: () => void): void;
    }
  }
}
