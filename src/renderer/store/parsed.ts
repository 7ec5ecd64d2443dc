/** The two configs as parsed from their text, with what is wrong in them. */
import type { DocumentName } from '../../shared/api/dataset.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import type { ParsedConfig } from '../../shared/config/reader.ts';
import { spanAt, type Diagnostic } from '../../shared/config/yaml-tree.ts';
import type { StoreState } from './store.ts';

function rememberingLast<Config>(parse: (text: string) => ParsedConfig<Config>) {
  let last: { text: string; parsed: ParsedConfig<Config> } | undefined;
  return (text: string) => {
    if (last?.text !== text) last = { text, parsed: parse(text) };
    return last.parsed;
  };
}

/** Each text is parsed once, however many fields of the form ask. */
const PARSERS = {
  base: rememberingLast(parseBaseConfig),
  multireso: rememberingLast((text) => parseMultiresoConfig(text)),
};

export function parsedBase({ documents }: StoreState) {
  return PARSERS.base(documents.base.text);
}

export function parsedDocument(
  { documents }: Pick<StoreState, 'documents'>,
  name: DocumentName,
): ParsedConfig<unknown> {
  return PARSERS[name](documents[name].text);
}

/** The errors and warnings of a config: from its text, and from running it over the data. */
export function diagnosticsOf(
  state: Pick<StoreState, 'documents' | 'evaluation'>,
  name: DocumentName,
): Diagnostic[] {
  const { config, tree, diagnostics } = parsedDocument(state, name);
  if (name !== 'base' || !config || !tree || !state.evaluation) return diagnostics;
  const { failure, findings } = state.evaluation;
  const fromData = findings.map(({ path, message }): Diagnostic => ({
    severity: 'warning',
    message,
    span: spanAt(tree, path),
  }));
  if (!failure || failure.isSyntax) return [...diagnostics, ...fromData];
  const span: Diagnostic['span'] = failure.path.length > 0 ? spanAt(tree, failure.path) : [0, 0];
  return [...diagnostics, { severity: 'error', message: failure.message, span }];
}
