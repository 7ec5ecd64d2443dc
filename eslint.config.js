import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The layers of src/main, from the top. A folder imports from its own layer and those below. */
const LAYERS = [
  ['desktop', 'cli', 'api', 'library'],
  ['workspace'],
  [
    'import',
    'indexing',
    'dataset',
    'export',
    'hub',
    'curate',
    'evaluate',
    'builders',
    'slurm',
    'trainers',
  ],
  ['media', 'formats', 'workers'],
  ['system'],
];

const from = (folders, message) => ({ regex: `^(\\.\\./)+(${folders.join('|')})/`, message });
const NO_RENDERER = from(['renderer'], 'Only the window may use the renderer.');
const NO_MAIN = from(['main'], 'The engine is reached through shared/api.');
const NO_ELECTRON = { regex: '^electron$', message: 'Only src/main/desktop imports Electron.' };
const NO_NODE = { regex: '^node:', message: 'This code also runs in the window.' };

const forbid = (folder, ...patterns) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const layerRules = LAYERS.flatMap((folders, depth) => {
  const above = LAYERS.slice(0, depth).flat();
  const upward =
    depth > 0 ? [from(above, 'Imports point down the layers: see docs/architecture.md.')] : [];
  return folders.map((folder) =>
    forbid(
      `main/${folder}`,
      NO_RENDERER,
      ...upward,
      ...(folder === 'desktop' ? [] : [NO_ELECTRON]),
    ),
  );
});

export default typescript.config(
  { ignores: ['dist', 'release', 'test-results', '.cache', 'test/cases'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  { files: ['e2e/**', 'bench/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-floating-promises': 'error' },
  },
  {
    files: ['src/renderer/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: ['src/main/**'],
    ignores: ['src/main/system/{rename,remove,make-folder}.ts', 'src/main/media/sharp.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name=/^(renameSync|rmSync|mkdirSync)$/]',
          message: 'Use rename, remove or make-folder from system, which also work on Windows.',
        },
        {
          selector: 'MemberExpression[property.name=/^(toBuffer|toUint8Array)$/]',
          message: 'Use render from media/sharp.ts, whose result is safe to pass on.',
        },
      ],
    },
  },
  forbid('shared', NO_MAIN, NO_RENDERER, NO_NODE, NO_ELECTRON),
  forbid('renderer', NO_MAIN, NO_NODE, NO_ELECTRON),
  forbid('main', NO_RENDERER, NO_ELECTRON),
  ...layerRules,
);
