import type { Rule } from 'eslint';

/** For a rule without options. */
export function ruleMeta(description: string, messages: Record<string, string>): Rule.RuleMetaData {
  return { type: 'problem', docs: { description }, messages, schema: [] };
}
