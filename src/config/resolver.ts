// Jest's `resolver`: under `nodenext`, TypeScript source imports `./x.ts` as `./x.js`.

interface Options {
  defaultResolver(request: string, options: Options): string;
}

function resolve(request: string, options: Options): string {
  try {
    return options.defaultResolver(request, options);
  } catch (error) {
    const [, stem, flavour] = /^(\..*)\.([cm]?)jsx?$/.exec(request) ?? [];
    for (const extension of stem ? [`${flavour}ts`, 'tsx'] : []) {
      try {
        return options.defaultResolver(`${stem}.${extension}`, options);
      } catch {
        // The first error is the one to show.
      }
    }
    throw error;
  }
}

export = resolve;
