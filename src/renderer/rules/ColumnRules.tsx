/** The part of the form for `filter.column`: rules on the value of a column, and groups of them. */
import type { YamlPath } from '../../shared/config/model.ts';
import { treeAt } from '../../shared/config/yaml-tree.ts';
import { columnIndex, isText, TEXT, type Field } from '../../shared/features.ts';
import { tagOfPattern } from '../../shared/tags.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { useWorkspace } from '../store/store.ts';
import { appendToConfig } from './additions.ts';
import { Card } from './Card.tsx';
import { AddButton, Labelled, NumberAt, ScopeAt, TextAt, usePlace, WordsAt } from './inputs.tsx';
import {
  actionsFor,
  nextColumn,
  ruleColumns,
  startingRule,
  startingValues,
  typeFor,
} from './rule-choices.ts';
import { RuleList } from './RuleList.tsx';

const PATH = ['filter', 'column'];
const TYPES = [
  ['str', 'text'],
  ['int', 'whole number'],
  ['float', 'number'],
] as const;

/** The types as which a column can be read. Text may hold numbers, so it can be read as any. */
function typesFor(field: Field | undefined) {
  if (!field || isText(field.feature)) return TYPES;
  const isReadAsText = typeFor(field) === 'str';
  return TYPES.filter(([type]) => (type === 'str') === isReadAsText);
}

/**
 * The input for a rule's target or default, of the kind that the rule's type and action call for.
 */
function RuleValue({ rulePath, member }: { rulePath: YamlPath; member: 'target' | 'default' }) {
  const path = [...rulePath, member];
  const isTarget = member === 'target';
  const label = isTarget ? 'Target' : 'Default';
  const { text } = usePlace(rulePath);
  const { tree, set } = usePlace(path);
  const { fields } = useWorkspace();
  const feature = fields[columnIndex(fields, text('name'))]?.feature;
  if (feature?.kind === 'label' && text('type') === 'int' && isTarget) {
    const classes = feature.names.map((name, i) => [String(i), name] as const);
    return (
      <Select
        className="grow"
        label={label}
        value={text('target')}
        options={classes}
        onChange={(value) => set(BigInt(value))}
      />
    );
  }
  if (tree?.kind === 'list') return <WordsAt label={label} path={path} />;
  const isNumber = text('type') !== 'str' || text('action').startsWith('len_');
  if (isNumber) return <NumberAt label={label} path={path} isFloat={text('type') === 'float'} />;
  const isPattern = isTarget && text('action').includes('contains');
  return <TextAt label={label} path={path} placeholder={isPattern ? 'pattern' : undefined} />;
}

function RuleCard({ path }: { path: YamlPath }) {
  const { fields } = useWorkspace();
  const { text, texts, tree, setMembers } = usePlace(path);
  const name = text('name');
  const type = text('type');
  const action = text('action');
  const field = fields[columnIndex(fields, name)];

  function setColumn(next: string) {
    const chosen = fields[columnIndex(fields, next)];
    const isAlike = field && chosen.feature.kind === field.feature.kind && typeFor(chosen) === type;
    setMembers(isAlike ? { name: next } : startingRule(chosen));
  }
  function setAction(next: string) {
    const hasUnfitList = treeAt(tree, ['target'])?.kind === 'list' && !/^(not_)?in$/.test(next);
    const needsNewValues = next.startsWith('len_') !== action.startsWith('len_') || hasUnfitList;
    setMembers({ action: next, ...(needsNewValues && startingValues(type, next)) });
  }

  const target = <RuleValue rulePath={path} member="target" />;
  const condition = (
    <>
      <Select
        className="rule-column"
        label="Column"
        value={name}
        options={plainOptions(ruleColumns(fields).map((each) => each.name))}
        onChange={setColumn}
      />
      <Select
        className={type === 'str' ? 'rule-verb' : 'rule-sign'}
        label="Action"
        value={action}
        options={actionsFor(type, field)}
        onChange={setAction}
      />
      {type !== 'str' && target}
    </>
  );
  const targetLine = type === 'str' && <div className="row">{target}</div>;
  // The pattern that finds a tag is hard to read, so it is folded away and the tag is named.
  const tag = action.endsWith('contains') ? tagOfPattern(text('target')) : undefined;
  const setType = (next: string) =>
    setMembers(startingRule(field ?? { name, feature: TEXT }, next));
  return (
    <Card
      path={path}
      label={`rule on ${name}`}
      startsOpen={texts('arrow_file_keyword').length > 0}
      head={tag ? `${name} ${action === 'contains' ? 'has' : 'lacks'} the tag “${tag}”` : condition}
      more={
        <>
          {tag && targetLine}
          <div className="row">
            <Labelled label="Read as">
              <Select<string>
                label="Read as"
                value={type}
                options={typesFor(field)}
                onChange={setType}
              />
            </Labelled>
            <Labelled label="Default">
              <RuleValue rulePath={path} member="default" />
            </Labelled>
            <ScopeAt path={path} />
          </div>
        </>
      }
    >
      {!tag && targetLine}
    </Card>
  );
}

/** The rule that would be added next to the list at `path`. */
function useNewRule(path: YamlPath) {
  const { fields } = useWorkspace();
  const { items, text } = usePlace(path);
  const used = items().map((_, i) => text(i, 'name'));
  const field = nextColumn(fields, used);
  return startingRule(field ?? { name: 'height', feature: { kind: 'value', dtype: 'int64' } });
}

function GroupCard({ path }: { path: YamlPath }) {
  const list = [...path, 'logical_or'];
  const rule = useNewRule(list);
  const alternatives = usePlace(list).items();
  return (
    <Card
      hidesDiagnostics
      path={path}
      label="OR group"
      head={
        <>
          <span className="grow muted">Any one of these</span>
          <AddButton onClick={() => appendToConfig(list, rule)}>Alternative</AddButton>
        </>
      }
    >
      {alternatives.map((_, i) => (
        <RuleCard key={i} path={[...list, i]} />
      ))}
    </Card>
  );
}

export function ColumnRules() {
  const rule = useNewRule(PATH);
  return (
    <section className="stack">
      <header className="row">
        <h2 className="heading grow">Keep rows where</h2>
        <AddButton onClick={() => appendToConfig(PATH, rule)}>Rule</AddButton>
        <AddButton onClick={() => appendToConfig(PATH, { logical_or: [rule] })}>OR group</AddButton>
      </header>
      <RuleList
        path={PATH}
        card={(path, item) =>
          treeAt(item, ['logical_or']) ? <GroupCard path={path} /> : <RuleCard path={path} />
        }
      />
    </section>
  );
}
