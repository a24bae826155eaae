// Jest's `runtime` for a file that shares a sandbox.
import { StandInRuntime } from '../internals/stand-ins';

export = StandInRuntime;
