/** The fields for the settings that shape a trainer's buckets and batches. */
import { useState } from 'react';
import { spellSetting, valueOfSetting } from '../../shared/trainers/settings.ts';
import type { SettingControl, TrainerSettingValues } from '../../shared/trainers/trainer.ts';
import { Checkbox, SelectField } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { changeSettings, withSettings } from '../store/trainer.ts';
import { faultOf, useTraining } from './use-training.ts';

export function TrainerSettings() {
  const { name, values, given, controls, fault: storedFault } = useTraining();
  const [refusal, setRefusal] = useState<string>();

  /**
   * Changes a setting, unless the trainer would refuse the value, such as a half-typed number.
   * Returns whether it did.
   */
  function change(key: string, value: unknown): boolean {
    const changed: TrainerSettingValues = { [key]: value };
    const fault = faultOf(name, withSettings(name, changed));
    setRefusal(fault);
    if (!fault) changeSettings(name, changed, key);
    return !fault;
  }

  function renderControl({ key, label, choices }: SettingControl) {
    const value = values[key];
    if (typeof value === 'boolean')
      return (
        <Checkbox key={key} label={label} checked={value} onChange={(on) => change(key, on)} />
      );
    if (choices)
      return (
        <SelectField
          key={key}
          label={label}
          value={String(value)}
          options={choices.map(([number, text]) => [String(number), `${number}: ${text}`])}
          onChange={(text) => change(key, Number(text))}
        />
      );
    return (
      <TextField
        key={key}
        className="figure"
        label={label}
        title={key}
        value={spellSetting(given[key] ?? value)}
        onChange={(text) => change(key, text.trim() === '' ? undefined : valueOfSetting(key, text))}
      />
    );
  }

  function reset() {
    const stored = Object.keys(withSettings(name, {}));
    changeSettings(name, Object.fromEntries(stored.map((key) => [key, undefined])));
  }

  return (
    <>
      <div className="trainer-settings" onBlur={() => setRefusal(undefined)}>
        {controls.map(renderControl)}
      </div>
      {refusal && !storedFault && <Notice tone="warning">{refusal}</Notice>}
      {storedFault && (
        <Notice tone="error">
          In project.json, {storedFault}
          <span className="row">
            <button className="button small" onClick={reset}>
              Use the defaults
            </button>
          </span>
        </Notice>
      )}
    </>
  );
}
