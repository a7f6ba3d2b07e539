import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import type { ViewUpdate } from '@codemirror/view';
import { useEffectEvent } from 'react';
import './code.css';
import { css } from '@codemirror/lang-css';
import { html } from '@codemirror/lang-html';
import { javascript } from '@codemirror/lang-javascript';
import { json } from '@codemirror/lang-json';
import { xml } from '@codemirror/lang-xml';
import { foldGutter, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Compartment, EditorState, type Extension } from '@codemirror/state';
import { Decoration, EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { BodyLanguage } from '../../shared/contract/bodies.ts';

const LANGUAGES: Record<BodyLanguage, () => Extension> = {
  json,
  html,
  xml,
  css,
  javascript,
  plain: () => [],
};

const COLOURS = HighlightStyle.define([
  { tag: [tags.propertyName, tags.tagName], color: 'var(--accent)' },
  { tag: [tags.string, tags.attributeValue], color: 'var(--good)' },
  { tag: [tags.number, tags.attributeName, tags.className], color: 'var(--warn)' },
  { tag: [tags.keyword, tags.bool, tags.null], color: 'var(--violet)' },
  { tag: [tags.comment, tags.meta, tags.punctuation], color: 'var(--text-muted)' },
]);

function selectAll(view: EditorView): boolean {
  view.dispatch({ selection: { anchor: 0, head: view.state.doc.length } });
  return true;
}

const READING: Extension = [EditorView.editable.of(false), EditorState.readOnly.of(true), foldGutter()];
const TYPING: Extension = [history(), keymap.of([...defaultKeymap, ...historyKeymap])];
const COMMON: Extension = [
  // CRLF stays two characters, so that the offsets of matches hold.
  EditorState.lineSeparator.of('\n'),
  highlightSpecialChars({ specialChars: /(?![\t\n\r])[\p{Cc}\p{Bidi_Control}]/gu }),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ tabindex: '0', 'aria-label': 'Body text' }),
  keymap.of([{ key: 'Mod-a', run: selectAll }]),
  syntaxHighlighting(COLOURS),
];

const marking = new Compartment();

interface Range {
  from: number;
  to: number;
}

interface CodeProps {
  text: string;
  language: BodyLanguage | null;
  firstLine?: number;
  marks?: Range[];
  /** The one of `marks` to scroll to. */
  current?: Range;
  /** With it, the text can be typed in. */
  onChange?(text: string): void;
  /** Takes the place of copying, when all is selected. */
  onCopyAll?(): void;
}

/** Highlighted text that can be read, folded and copied. */
export function Code({
  text,
  language,
  firstLine = 1,
  marks,
  current,
  onChange,
  onCopyAll,
}: CodeProps): ReactNode {
  const isEditable = onChange !== undefined;
  const report = useEffectEvent(
    ({ docChanged, state }: ViewUpdate) => docChanged && onChange?.(state.doc.toString()),
  );
  const copy = useEffectEvent(({ state }: EditorView): boolean => {
    const { from, to } = state.selection.main;
    if (onCopyAll === undefined || to - from < state.doc.length) return false;
    onCopyAll();
    return true;
  });
  const parent = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView | null>(null);

  useEffect(() => {
    const numbers = lineNumbers({ formatNumber: (line) => String(line + firstLine - 1) });
    const events = [
      EditorView.updateListener.of((update) => report(update)),
      EditorView.domEventHandlers({ copy: (_, view) => copy(view) }),
    ];
    const extensions = [
      COMMON,
      numbers,
      isEditable ? TYPING : READING,
      events,
      LANGUAGES[language ?? 'plain'](),
      marking.of([]),
    ];
    const created = new EditorView({ doc: text, extensions, parent: parent.current ?? undefined });
    setView(created);
    return () => created.destroy();
  }, [text, language, firstLine, isEditable]);

  useEffect(() => {
    if (view === null) return;
    const { length } = view.state.doc;
    const inText = (marks ?? []).filter(({ from }) => from < length);
    const ranges = inText.map((mark) =>
      Decoration.mark({ class: mark === current ? 'match current' : 'match' }).range(
        mark.from,
        Math.min(mark.to, length),
      ),
    );
    const scroll =
      current && inText.includes(current) ? [EditorView.scrollIntoView(current.from, { y: 'center' })] : [];
    view.dispatch({
      effects: [marking.reconfigure(EditorView.decorations.of(Decoration.set(ranges, true))), ...scroll],
    });
  }, [view, marks, current]);

  return <div ref={parent} className="code" />;
}
