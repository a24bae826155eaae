// A configuration that was copied from `jest --showConfig` may name this setup file. The environment does its work.
export {};
