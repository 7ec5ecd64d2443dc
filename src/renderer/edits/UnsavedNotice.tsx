import { plural, shorten } from '../../shared/wording.ts';
import { Banner, BannerAction } from '../controls/Banner.tsx';
import { copyText } from '../controls/Code.tsx';
import { discardFailedDrafts, saveDrafts, unsavedDrafts, useDrafts } from '../store/drafts.ts';

/** Stays for as long as some typed text could not be saved. */
export function UnsavedNotice() {
  const failed = unsavedDrafts(useDrafts()).filter(({ failure }) => failure);
  if (failed.length === 0) return null;
  const [{ text, failure }] = failed;
  const what =
    failed.length === 1 ? `“${shorten(text, 40)}” is` : `${plural(failed.length, 'text')} are`;
  return (
    <Banner label="Unsaved text" isWarning>
      <span className="grow" role="alert">
        {what} not saved yet. {failure}
      </span>
      <BannerAction onClick={saveDrafts}>Try again</BannerAction>
      <BannerAction onClick={() => copyText(failed.map((draft) => draft.text).join('\n'))}>
        Copy
      </BannerAction>
      <BannerAction onClick={discardFailedDrafts}>Discard</BannerAction>
    </Banner>
  );
}
