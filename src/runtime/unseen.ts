import { dropOwnFrames } from '../definitions/site';

/** For a function of Jest's that a cache calls: what it throws shows no frame of the cache. */
export function unseen<Args extends unknown[], Result>(
  call: (...args: Args) => Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return call(...args);
    } catch (error) {
      throw dropOwnFrames(error);
    }
  };
}
