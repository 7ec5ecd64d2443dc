import { useState } from 'react';
import {
  FRAMEWORKS,
  isSpeechFormat,
  loadingLines,
  type ExportFormat,
  type Framework,
} from '../../shared/loading-lines.ts';
import { plainOptions, Segmented } from '../controls/Choice.tsx';
import { Code } from '../controls/Code.tsx';
import { useWorkspace } from '../store/store.ts';

/** The code that loads an exported dataset from `place`, which is a folder or a repository. */
export function LoadingLines({
  format,
  place,
  config,
}: {
  format: ExportFormat;
  place: string;
  config?: string;
}) {
  const [framework, setFramework] = useState<Framework>('datasets');
  const split = useWorkspace().splits[0]?.name ?? 'train';
  return (
    <div className="stack">
      <div className="row">
        <h3 className="heading grow">Load it with</h3>
        {!isSpeechFormat(format) && (
          <Segmented
            label="Framework"
            value={framework}
            options={plainOptions(FRAMEWORKS)}
            onChange={setFramework}
          />
        )}
      </div>
      <Code text={loadingLines(framework, format, place, split, config)} />
    </div>
  );
}
