import { IndexExport } from './IndexExport.tsx';
import './export.css';

export function ExportDialog() {
  return <IndexExport />;
}
